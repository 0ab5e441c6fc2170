// A request for objects and its answer, in protocol version 0.
import { FLUSH, packet, packetsOf } from '../transports/packets.ts';

export interface PackRequest {
  readonly wants: readonly string[];
  /** A commit whose files and history the store has, down to `shallow`. */
  readonly have: string | undefined;
  /** The commits whose parents the store lacks. */
  readonly shallow: readonly string[];
  readonly depth: number | undefined;
}

export interface PackAnswer {
  readonly pack: Buffer;
  readonly shallow: string[];
  readonly unshallow: string[];
}

const DATA_BAND = 1;
/**
 * Not `thin-pack`: git cannot read a stored pack that refers to objects outside it. Azure DevOps
 * needs the first.
 */
const WISHES = ['multi_ack_detailed', 'no-done', 'side-band-64k', 'ofs-delta', 'no-progress'];

/** What a server says that it can do, after its first ref. */
export function capabilitiesOf(advertisement: Buffer): Set<string> {
  for (const { data } of packetsOf(advertisement)) {
    if (data?.includes(0))
      return new Set(data.toString('latin1', data.indexOf(0) + 1).split(/\s+/));
  }
  return new Set();
}

export function encodePackRequest(
  { wants, have, shallow, depth }: PackRequest,
  offered: ReadonlySet<string>,
): Buffer {
  const wishes = WISHES.filter((wish) => offered.has(wish));
  if (!offered.has('side-band-64k')) wishes.push('side-band');
  const lines = wants.map((id, at) => (at === 0 ? `want ${id} ${wishes.join(' ')}` : `want ${id}`));
  if (offered.has('shallow')) {
    lines.push(...shallow.map((id) => `shallow ${id}`));
    if (depth !== undefined) lines.push(`deepen ${depth}`);
  }
  // A server that cannot be told where the history ends would leave out too much.
  const mayClaim = have !== undefined && (offered.has('shallow') || shallow.length === 0);
  const ending = mayClaim ? [`have ${have}`, 'done'] : ['done'];
  const encode = (texts: string[]): string => texts.map((text) => packet(`${text}\n`)).join('');
  return Buffer.from(encode(lines) + FLUSH + encode(ending));
}

export function parsePackAnswer(bytes: Buffer): PackAnswer {
  const chunks: Buffer[] = [];
  const boundary = { shallow: [] as string[], unshallow: [] as string[] };
  for (const { data } of packetsOf(bytes)) {
    if (data?.[0] === DATA_BAND) chunks.push(data.subarray(1));
    const [, undone, id] =
      /^(un)?shallow ([0-9a-f]{40})/.exec(data?.toString('latin1', 0, 50) ?? '') ?? [];
    if (id !== undefined) boundary[undone ? 'unshallow' : 'shallow'].push(id);
  }
  if (chunks.length === 0) throw new Error('the server sent no objects');
  return { pack: Buffer.concat(chunks), ...boundary };
}
