// What every package of one build shares.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { license, version } from '../package.json';

export const ROOT = join(__dirname, '..');

export const ABOUT = {
  version,
  license,
  maintainer: 'The kedge authors <maintainers@kedge.invalid>',
  summary: 'configuration agent that pulls and runs Ansible repositories',
  description: [
    'kedge keeps a host as a git repository describes it. It runs Ansible',
    'playbooks and roles unchanged, as ansible-pull does, but needs no SSH,',
    'Python or git. It carries its own copy of Node.js.',
  ],
};

export const ARCHITECTURES = {
  x64: { deb: 'amd64', rpm: 'x86_64' },
  arm64: { deb: 'arm64', rpm: 'aarch64' },
};
export type Architecture = keyof typeof ARCHITECTURES;

/** Node takes 120 MB, and higher levels save little of it for much more time. */
export const GZIP_LEVEL = 4;

export interface Job {
  readonly architecture: Architecture;
  /** Node's unpacked npm package. */
  readonly node: string;
  /** The time of every file, in seconds. */
  readonly epoch: number;
  /** An empty folder to work in. */
  readonly work: string;
  readonly out: string;
}

/** Builds one package, and gives its path. */
export type Format = (job: Job) => string;

/** Runs a tool, free of the builder's time zone and language, and gives what it printed. */
export function tool(
  program: string,
  args: string[],
  env: Record<string, string> = {},
  input = '',
): string {
  try {
    const options = {
      cwd: ROOT,
      env: { ...process.env, TZ: 'UTC', LC_ALL: 'C', ...env },
      maxBuffer: Infinity,
    };
    return execFileSync(program, args, { ...options, input, encoding: 'utf8', stdio: 'pipe' });
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code !== 'ENOENT') throw cause;
    throw new Error(`${program} is not installed. docs/install.md lists what each format needs.`, {
      cause,
    });
  }
}

/** The commit's time, so that the same commit gives the same bytes. */
export function sourceEpoch(): number {
  const epoch = process.env.SOURCE_DATE_EPOCH ?? tool('git', ['log', '-1', '--format=%ct']).trim();
  if (!/^\d+$/.test(epoch))
    throw new Error(`SOURCE_DATE_EPOCH must be a number of seconds, not '${epoch}'.`);
  return Number(epoch);
}
