// The commands whose effect can be told without running them, and which kedge need not run.
import { basename, dirname, resolve } from 'node:path';
import { fqdn, hostname, nodename } from '../../../facts/names.ts';
import type { Machine } from '../machine.ts';
import type { Field, ShellState } from './state.ts';
import type { Status, Trace } from './trace.ts';

export interface Effect {
  readonly status: Status;
  readonly output?: string;
  readonly note?: string;
}

/** They print or log, and change nothing. */
const TALKERS = /^(echo|printf|date|logger|ts|cat|cut|tr|head|tail|systemd-cat)$/;
/** After ansible-pull they filter its output. Before it, they may decide whether it runs. */
const FILTERS = /^(grep|sed|awk)$/;
const OWN_REQUIREMENTS = /(^|\/)requirements\.ya?ml$/;

const HOST_NAMES: Readonly<Record<string, () => string>> = {
  hostname: nodename,
  'uname -n': nodename,
  'hostname -s': hostname,
  'hostname --short': hostname,
  'hostname -f': fqdn,
  'hostname --fqdn': fqdn,
};

export function pathFrom({ folder }: ShellState, path: Field | undefined): string | undefined {
  if (!path || path.isUnknown) return undefined;
  if (folder.isUnknown && !path.text.startsWith('/')) return undefined;
  return resolve(folder.text, path.text);
}

/** The file that a shell would run for a name. */
export function programFile(name: string, state: ShellState, machine: Machine): string | undefined {
  if (name.includes('/')) return pathFrom(state, { text: name });
  const folders = (state.get('PATH')?.text ?? '').split(':');
  return folders
    .map((folder) => pathFrom(state, { text: `${folder}/${name}` }))
    .find((file) => file !== undefined && machine.isExecutable(file, state.user));
}

function testTexts([first, second, third, ...more]: readonly string[]): Status {
  if (more.length > 0) return undefined;
  if (second === undefined) return Boolean(first);
  if (third === undefined) return { '-z': second === '', '-n': second !== '' }[first ?? ''];
  // Inside [[ ]], the right side may be a pattern.
  if (/[*?[]/.test(third)) return undefined;
  return { '=': first === third, '==': first === third, '!=': first !== third }[second];
}

/** A file that is missing may be a switch that someone sets, so such a test stays undecided. */
function test(words: readonly string[], state: ShellState, machine: Machine): Effect | undefined {
  const status = testTexts(words);
  if (status !== undefined) return { status };
  const [first = '', ...rest] = words;
  if (first === '!') {
    const opposite = test(rest, state, machine);
    return opposite && { ...opposite, status: !opposite.status };
  }
  const path = pathFrom(state, { text: rest[0] ?? '' });
  if (!/^-[efrxd]$/.test(first) || rest.length !== 1 || path === undefined) return undefined;
  const info = machine.stat(path, state.user);
  if (!info || (first === '-d' && !info.isDirectory())) return undefined;
  if (first === '-f' && !info.isFile()) return undefined;
  if (first === '-x' && (info.mode & 0o111) === 0) return undefined;
  return { status: true, note: `${path} is there now, and kedge will not test for it again` };
}

function query(words: readonly string[], state: ShellState, machine: Machine): Effect | undefined {
  const line = words.join(' ');
  const last = words.at(-1) ?? '';
  const prints = (output: string | undefined): Effect => ({ status: true, output });
  if (Object.hasOwn(HOST_NAMES, line)) {
    // An image will have another name than the machine that builds it.
    const output = machine.isImage ? undefined : HOST_NAMES[line]?.();
    return { ...prints(output), note: `$(${line}) is written out, and will not follow a new name` };
  }
  if (/^(whoami|id -un)$/.test(line)) return prints(state.user.name);
  if (line === 'id -u') return prints(String(state.user.uid));
  if (line === 'pwd') return prints(pathFrom(state, { text: '.' }));
  if (words.length === 2 && words[0] === 'dirname') return prints(dirname(last));
  if (words.length === 2 && words[0] === 'basename') return prints(basename(last));
  if (/^(which|command -v|type -[pP]) \S+$/.test(line)) {
    const file = programFile(last, state, machine);
    return file === undefined ? undefined : prints(file);
  }
  if (/^(\[\[?|test)$/.test(words[0] ?? ''))
    return test(words.slice(1, words[0] === '[' ? -1 : undefined), state, machine);
  if (/^umask 0*22$/.test(line)) return { status: true };
  return undefined;
}

function installsRequirements(args: readonly string[]): boolean {
  const operands = args.filter((arg) => !/^(role|collection|-f|--force|-U|--upgrade)$/.test(arg));
  const [action, flag, file = '', ...more] = operands;
  return action === 'install' && flag === '-r' && OWN_REQUIREMENTS.test(file) && more.length === 0;
}

/** A lock, or a look for ansible-pull or for the script itself among the processes. */
function keepsRunsApart(name: string, args: readonly string[], state: ShellState): boolean {
  const script = basename(state.args[0]?.text ?? '');
  const isOwn = (arg: string): boolean => arg.includes('ansible') || basename(arg) === script;
  return name === 'flock' || (/^(pgrep|pidof)$/.test(name) && args.some(isOwn));
}

/** Undefined for a command that may do anything. */
export function effectOf(
  argv: readonly Field[],
  state: ShellState,
  { machine, pulls }: Trace,
): Effect | undefined {
  const [program = '', ...args] = argv.map(({ text }) => text);
  const name = basename(program);
  if (name === 'true' || name === ':') return { status: true };
  if (name === 'sleep')
    return { status: true, note: "sleep is left out: 'splay' spreads a fleet's runs" };
  if (keepsRunsApart(name, args, state))
    return { status: undefined, note: `${name} is not needed: kedge makes one run at a time` };
  const writesLog = name === 'tee' && args.every((arg) => /^-|^\/dev\/|log/i.test(arg));
  if (TALKERS.test(name) || writesLog) return { status: true };
  const editsFile = name === 'sed' && args.some((arg) => /^-\w*i|^--in-place/.test(arg));
  if (FILTERS.test(name) && pulls.length > 0 && !editsFile) return { status: undefined };
  if (argv.some(({ isUnknown }) => isUnknown)) return undefined;
  if (name === 'ansible-galaxy' && installsRequirements(args)) {
    const note = "ansible-galaxy is left out: kedge installs the repository's requirements.yml";
    return { status: true, note };
  }
  return query([name, ...args], state, machine);
}
