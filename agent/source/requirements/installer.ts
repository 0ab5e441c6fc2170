// Installs requirements with all that they need: first it settles which release each name gets,
// then it moves files.
import { mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { digestContent } from '../../host/digest.ts';
import { lstatOf, realPath } from '../../host/files.ts';
import { maskUrl } from '../../host/http/credentials.ts';
import { removeScratch, scratchFolder } from '../../host/temporary.ts';
import { messageOf } from '../../values/errors.ts';
import { findContents, folderOf, INSTALL_INFO, type Content } from './contents.ts';
import { satisfies } from './ranges.ts';
import { findRelease } from './releases.ts';
import type { Kind, Release, Requirement, Sources } from './requirement.ts';

/** What a requirement turned out to be. */
interface Answer {
  readonly identity: string;
  readonly isMoving: boolean;
  readonly contents: readonly Content[];
}

/** What one installation passes to the next into the same folders, to spare it the downloads. */
export interface Memory {
  /** By a digest of the requirement. */
  answers: Record<string, Answer>;
  /** The identity of the release that is in each folder. */
  folders: Record<string, string>;
}

export interface InstallOptions {
  readonly sources: Sources;
  readonly roots: Readonly<Record<Kind, string>>;
  readonly memory?: Memory;
  readonly skipsDependencies?: boolean;
  /** Whether it is there already, in a form that will do. */
  isPresent(requirement: Requirement, isDependency: boolean): boolean;
  onInstalled?(kind: Kind, content: Content, folder: string): void;
}

export interface Installation {
  /** A sentence for each requirement that could not be met. */
  readonly failures: string[];
  readonly memory: Memory;
}

interface Choice {
  readonly requirement: Requirement;
  readonly identity: string;
  readonly content: Content;
}

const MOST_REQUIREMENTS = 2000;

function label({ name, source }: Requirement): string {
  return name ?? maskUrl(source);
}

class Installer {
  readonly failures: string[] = [];
  readonly memory: Memory;
  /** By the folder that each is to have. */
  private readonly picks = new Map<string, Choice>();
  private readonly unpacked = new Map<Requirement, Map<string, Content>>();
  private readonly scratches: string[] = [];

  constructor(private readonly options: InstallOptions) {
    this.memory = { answers: {}, folders: { ...options.memory?.folders } };
  }

  async install(requirements: readonly Requirement[]): Promise<void> {
    const queue = [...requirements];
    try {
      for (const [at, requirement] of queue.entries()) {
        if (at >= MOST_REQUIREMENTS)
          throw new Error('The requirements need each other without end');
        const needs = await this.orFail(
          requirement,
          this.pick(requirement, at >= requirements.length),
        );
        if (!this.options.skipsDependencies) queue.push(...(needs ?? []));
      }
      for (const [folder, pick] of this.picks)
        await this.orFail(pick.requirement, this.place(folder, pick));
    } finally {
      this.scratches.forEach(removeScratch);
    }
  }

  private orFail<Result>(
    requirement: Requirement,
    work: Promise<Result>,
  ): Promise<Result | undefined> {
    return work.catch((error: unknown) => {
      this.failures.push(
        `${label(requirement)} was NOT installed successfully: ${messageOf(error)}`,
      );
      return undefined;
    });
  }

  /**
   * The first to ask for a role gets its version. A collection must suit all who ask. Returns what
   * it needs.
   */
  private async pick(asked: Requirement, isDependency: boolean): Promise<Requirement[]> {
    const { roots } = this.options;
    const { kind, name, version: range = '*' } = asked;
    const earlier =
      name === undefined ? undefined : this.picks.get(folderOf(roots[kind], kind, name));
    const suits =
      kind === 'role' ||
      earlier?.requirement.from !== 'galaxy' ||
      satisfies(earlier.content.version ?? '0', range);
    if (earlier ? suits : this.options.isPresent(asked, isDependency)) return [];
    const requirement = earlier
      ? { ...earlier.requirement, version: `${earlier.requirement.version},${range}` }
      : asked;
    const { identity, contents } = await this.answer(requirement);
    const fresh = contents.filter(
      (content) => earlier ?? !this.picks.has(folderOf(roots[kind], kind, content.name)),
    );
    const wanted = fresh.filter(
      (content) =>
        name !== undefined || !this.options.isPresent({ ...asked, ...content }, isDependency),
    );
    for (const content of wanted)
      this.picks.set(folderOf(roots[kind], kind, content.name), { requirement, identity, content });
    return wanted.flatMap(({ needs }) => needs);
  }

  private async answer(requirement: Requirement): Promise<Answer> {
    const { sources, memory } = this.options;
    const key = digestContent(Buffer.from(JSON.stringify(requirement)), 'sha256');
    const known = memory?.answers[key];
    if (known && !known.isMoving) return (this.memory.answers[key] = known);
    try {
      const release = await findRelease(requirement, sources);
      const { identity, isMoving, version = '0' } = release;
      // An outage of one server among several must not take the host back to an older version.
      const held = known?.contents[0]?.version;
      if (known && held && release.mayBeOld && satisfies(version, `<=${held}`))
        return (this.memory.answers[key] = known);
      const contents =
        known?.identity === identity
          ? known.contents
          : [...(await this.unpack(requirement, release)).values()];
      return (this.memory.answers[key] = { identity, isMoving, contents });
    } catch (error) {
      if (!known) throw error;
      sources.warn(`${label(requirement)} stays as it was fetched before: ${messageOf(error)}`);
      return (this.memory.answers[key] = known);
    }
  }

  /** Beside its destination, so that a rename puts it in place. */
  private async unpack(requirement: Requirement, release: Release): Promise<Map<string, Content>> {
    const root = this.options.roots[requirement.kind];
    mkdirSync(root, { recursive: true });
    const scratch = scratchFolder(root);
    this.scratches.push(scratch);
    const folder = join(scratch, 'unpacked');
    mkdirSync(folder);
    await release.unpack(folder);
    const contents = findContents(folder, requirement, release);
    this.unpacked.set(requirement, contents);
    return contents;
  }

  private async place(folder: string, { requirement, identity, content }: Choice): Promise<void> {
    if (this.memory.folders[folder] === identity && lstatOf(folder)) return;
    const contents =
      this.unpacked.get(requirement) ??
      (await this.unpack(requirement, await findRelease(requirement, this.options.sources)));
    const [staged] = [...contents].find(([, { name }]) => name === content.name) ?? [];
    if (staged === undefined) throw new Error(`it no longer holds ${content.name}`);
    if (requirement.kind === 'role' && lstatOf(join(staged, 'meta'))?.isDirectory()) {
      rmSync(join(staged, INSTALL_INFO), { force: true });
      writeFileSync(
        join(staged, INSTALL_INFO),
        `version: ${JSON.stringify(content.version ?? '')}\n`,
      );
    }
    // A name with a slash could lead through a link that another role has brought.
    const root = `${realPath(this.options.roots.role)}/`;
    if (requirement.kind === 'role' && !`${realPath(dirname(folder))}/`.startsWith(root)) {
      throw new Error(`its folder would be outside ${root}`);
    }
    mkdirSync(dirname(folder), { recursive: true });
    if (lstatOf(folder)) {
      this.scratches.push(scratchFolder(dirname(folder)));
      renameSync(folder, join(this.scratches.at(-1) ?? '', 'old'));
    }
    renameSync(staged, folder);
    this.memory.folders[folder] = identity;
    this.options.onInstalled?.(requirement.kind, content, folder);
  }
}

/**
 * One requirement that fails does not stop the others, and leaves what was installed for it before.
 */
export async function install(
  requirements: readonly Requirement[],
  options: InstallOptions,
): Promise<Installation> {
  const installer = new Installer(options);
  await installer.install(requirements);
  return { failures: installer.failures, memory: installer.memory };
}
