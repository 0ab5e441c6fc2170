// Branches on a git server: fetching their tips alone, and pushing.
import { messageOf } from '../../values/errors.ts';
import { named, type RawObject } from '../git/objects.ts';
import { readPack } from '../git/pack-reader.ts';
import { encodePack } from '../git/pack-writer.ts';
import { capabilitiesOf, encodePackRequest, parsePackAnswer } from '../git/upload-pack.ts';
import { FLUSH, packet, packetsOf, parseRefs } from '../transports/packets.ts';
import type { Transport } from '../transports/transport.ts';
import { LARGEST_OBJECT, Oversized, type BranchStore } from './branch-store.ts';

type Change = Parameters<BranchStore['update']>[1];

const NO_ID = '0'.repeat(40);
/** A commit, its tree and its file, with room for a file that someone has added by hand. */
const OBJECTS_A_COMMIT = 8;
/** Asking for each costs more than it saves beyond this. */
const MOST_NAMED = 100;
/**
 * Every git server since 2010 has these, so the list of all refs need not be fetched to learn of
 * them.
 */
const USUAL_CAPABILITIES = new Set([
  'multi_ack_detailed',
  'side-band-64k',
  'ofs-delta',
  'shallow',
  'no-progress',
]);

export class ServedBranches implements BranchStore {
  private capabilities: ReadonlySet<string> = USUAL_CAPABILITIES;

  constructor(private readonly transport: Transport) {}

  async list(prefix: string, only?: readonly string[]): Promise<Map<string, string>> {
    const { ids } = await this.transport.listRefs(
      only && only.length <= MOST_NAMED ? only : [prefix],
    );
    const wanted = only && new Set(only);
    return new Map(
      [...ids].filter(([ref]) => ref.startsWith(prefix) && (wanted?.has(ref) ?? true)),
    );
  }

  async open(commits: readonly string[]): Promise<(id: string) => Promise<RawObject | undefined>> {
    const request = { wants: [...new Set(commits)], have: undefined, shallow: [], depth: 1 };
    const answer = await this.transport
      .send(encodePackRequest(request, this.capabilities))
      .catch(async (error: unknown) => {
        if (/too large|larger than/.test(messageOf(error))) throw new Oversized();
        if (this.capabilities === USUAL_CAPABILITIES)
          this.capabilities = capabilitiesOf(await this.transport.advertise());
        throw error;
      });
    const { pack } = parsePackAnswer(answer);
    try {
      const objects = readPack(pack, {
        objects: commits.length * OBJECTS_A_COMMIT,
        bytes: LARGEST_OBJECT,
      });
      const byId = new Map(objects.map((object) => [object.id, object]));
      return (id) => Promise.resolve(byId.get(id));
    } catch (cause) {
      throw new Oversized(messageOf(cause));
    }
  }

  /**
   * A push begins with a list of every ref, which grows with the fleet. Knowing the ref's id, it
   * can do without.
   */
  async update(ref: string, change: Change): Promise<void> {
    try {
      if (change.expected !== undefined) return await this.push(ref, change.expected, change);
    } catch (error) {
      if ((error as { retryAfterMs?: number }).retryAfterMs !== undefined) throw error;
    }
    const old = parseRefs(await this.transport.advertise('git-receive-pack')).ids.get(ref);
    if (old !== change.id) await this.push(ref, old ?? NO_ID, change);
  }

  private async push(ref: string, old: string, { id = NO_ID, objects }: Change): Promise<void> {
    const command = Buffer.from(packet(`${old} ${id} ${ref}\0 report-status`) + FLUSH);
    const request = objects
      ? Buffer.concat([command, encodePack(objects.map(named)).bytes])
      : command;
    const answer = await this.transport.send(request, 'git-receive-pack');
    const lines = [...packetsOf(answer)].map(({ data }) => data?.toString().trim() ?? '');
    if (lines.includes(`ok ${ref}`)) return;
    const reasons = lines
      .filter((line) => line !== '' && line !== 'unpack ok')
      .map((line) => line.replace(`ng ${ref} `, ''));
    throw new Error(`the server refused the push: ${reasons.join('; ') || 'it gave no reason'}`);
  }
}
