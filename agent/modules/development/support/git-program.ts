import { resolve } from 'node:path';
import type { Actor } from '../../../host/actor.ts';
import type { OpaqueChange } from '../../../host/changes.ts';
import { isPlanned, statOf } from '../../../host/files.ts';
import { maskUrl } from '../../../host/http/credentials.ts';
import { onLiveHost } from '../../../host/overlay/current.ts';
import { expandHome } from '../../../host/paths.ts';
import type { Environment, ProgramOptions, ProgramResult } from '../../../host/programs.ts';
import { quoteShellWord } from '../../../values/shell-words.ts';
import { ModuleFailure } from '../../kit/failure.ts';
import { MissingFailure } from '../../kit/missing.ts';
import type { Task } from '../../kit/task.ts';
import { flags } from '../../packages/support/arguments.ts';
import type { GitOptions } from './git-options.ts';
import { withUmask } from './umask.ts';

/**
 * What `version` means on the remote. A name that is neither a branch nor a tag there has no commit
 * yet.
 */
export interface Target {
  kind: 'branch' | 'tag' | 'other';
  name: string;
  commit: string | undefined;
}

function sshCommand(options: GitOptions, { env, checkMode }: Task): string {
  const { key_file: key, accept_hostkey: acceptsAny, accept_newhostkey: acceptsNew } = options;
  const settings = [
    'BatchMode=yes',
    ...(acceptsAny || acceptsNew
      ? [`StrictHostKeyChecking=${acceptsAny ? 'no' : 'accept-new'}`]
      : []),
    // ssh writes a key that it accepts to the first of these.
    ...(checkMode && (acceptsAny || acceptsNew)
      ? ['UserKnownHostsFile=/dev/null ~/.ssh/known_hosts']
      : []),
    ...(key ? ['IdentitiesOnly=yes'] : []),
  ];
  const words = [...settings.flatMap((setting) => ['-o', setting]), ...flags({ '-i': key })].map(
    quoteShellWord,
  );
  return [
    env.GIT_SSH_COMMAND ?? quoteShellWord(env.GIT_SSH ?? 'ssh'),
    options.ssh_opts ?? '',
    ...words,
  ].join(' ');
}

export function parseRefs(output: string): Map<string, string> {
  return new Map(
    [...output.matchAll(/^([0-9a-f]{40,})\s(\S+)$/gm)].map(([, id = '', ref = '']) => [ref, id]),
  );
}

/** git, set up for one task and its checkout. It is for looking: `ActingGit` makes changes. */
export class Git {
  readonly url: string;
  private readonly env: Environment;

  constructor(
    readonly task: Task,
    readonly options: GitOptions,
    readonly dest: string,
  ) {
    const repo = expandHome(options.repo, task.env);
    // Only by a URL does git honour a depth for a local repository.
    this.url = repo.startsWith('/') || statOf(repo) ? `file://${resolve(repo)}` : repo;
    const local = { GIT_DIR: undefined, GIT_WORK_TREE: undefined, GIT_OPTIONAL_LOCKS: '0' };
    this.env = { ...local, GIT_TERMINAL_PROMPT: '0', GIT_SSH_COMMAND: sshCommand(options, task) };
    const flag = [repo, options.version, options.remote, options.refspec].find((word) =>
      word?.startsWith('-'),
    );
    if (flag !== undefined) throw new ModuleFailure(`git would take '${flag}' for an option`);
  }

  protected launch(argv: readonly string[], options: ProgramOptions): Promise<ProgramResult> {
    return this.task.probe(argv, options);
  }

  attempt(args: readonly string[], cwd = this.dest): Promise<ProgramResult> {
    const argv = [this.task.requireProgram(this.options.executable ?? 'git'), ...args];
    return this.launch(withUmask(this.options.umask, argv), { cwd, env: this.env });
  }

  /** Returns the output, or fails with what could not be done. */
  async run(what: string, args: readonly string[], cwd?: string): Promise<string> {
    const result = await this.attempt(args, cwd);
    if (result.rc === 0) return result.stdout.trimEnd();
    const cmd = ['git', ...args.map(maskUrl)].join(' ');
    // In a dry run, an earlier step may be what brings the repository or the access to it.
    throw new MissingFailure(`Failed to ${what}: ${result.stderr.trim()}`, { cmd, ...result });
  }

  /** The output, or undefined if git has no answer. */
  async ask(...args: string[]): Promise<string | undefined> {
    const { rc, stdout } = await this.attempt(args);
    return rc === 0 ? stdout.trimEnd() : undefined;
  }

  commitOf(revision: string): Promise<string | undefined> {
    return this.ask('rev-parse', '--verify', '--quiet', `${revision}^{commit}`);
  }

  listRemote(switches: string[], patterns: string[], cwd?: string): Promise<string> {
    return this.run(
      `read ${maskUrl(this.url)}`,
      ['ls-remote', ...switches, this.url, ...patterns],
      cwd,
    );
  }

  /** Whether a dry run has only planned git, the repository or what ssh needs to reach it. */
  get isYetToWork(): boolean {
    const { task, options, url } = this;
    if (!task.checkMode) return false;
    const sshFiles = ['config', 'known_hosts', 'id_rsa', 'id_ed25519'].map((name) =>
      expandHome(`~/.ssh/${name}`, task.env),
    );
    const needed = url.startsWith('file://')
      ? [url.slice('file://'.length)]
      : [options.key_file ?? [], sshFiles].flat();
    const isOnlyPlanned = (path: string): boolean =>
      isPlanned(path) && !onLiveHost(() => statOf(path));
    const isMissing = task.findProgram(options.executable ?? 'git') === undefined;
    return isMissing || (!/^https?:/.test(url) && needed.some(isOnlyPlanned));
  }

  async findTarget(cwd?: string): Promise<Target> {
    const { version } = this.options;
    if (/^([0-9a-f]{40}|[0-9a-f]{64})$/i.test(version))
      return { kind: 'other', name: version, commit: version };
    if (version === 'HEAD') {
      const output = await this.listRemote(['--symref'], [version], cwd);
      const head = /^ref: refs\/heads\/(\S+)\tHEAD$/m.exec(output)?.[1];
      return {
        kind: head ? 'branch' : 'other',
        name: head ?? version,
        commit: parseRefs(output).get(version),
      };
    }
    const branch = version.startsWith('refs/heads/') ? version : `refs/heads/${version}`;
    const tag = version.startsWith('refs/tags/') ? version : `refs/tags/${version}`;
    // `origin/main` is the commit of that branch, with no local branch.
    const prefix = `${this.options.remote}/`;
    const tracked = version.startsWith(prefix)
      ? `refs/heads/${version.slice(prefix.length)}`
      : branch;
    const refs = parseRefs(await this.listRemote([], [branch, tracked, tag, `${tag}^{}`], cwd));
    const shortName = (ref: string): string => ref.replace(/^refs\/\w+\//, '');
    if (refs.has(branch))
      return { kind: 'branch', name: shortName(branch), commit: refs.get(branch) };
    if (refs.has(tag))
      return { kind: 'tag', name: shortName(tag), commit: refs.get(`${tag}^{}`) ?? refs.get(tag) };
    return { kind: 'other', name: version, commit: refs.get(tracked) };
  }
}

export class ActingGit extends Git {
  constructor(
    { task, options, dest }: Git,
    readonly actor: Actor,
  ) {
    super(task, options, dest);
  }

  protected override launch(
    argv: readonly string[],
    options: ProgramOptions,
  ): Promise<ProgramResult> {
    return this.actor.run(argv, options);
  }
}

/** A step that changes a checkout. */
export function gitStep(
  git: Git,
  description: string,
  work: (acting: ActingGit) => Promise<unknown>,
): OpaqueChange {
  return { kind: 'action', description, perform: (actor) => work(new ActingGit(git, actor)) };
}
