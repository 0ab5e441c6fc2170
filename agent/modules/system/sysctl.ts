import { systemdIsRunning } from '../../facts/managers.ts';
import { peek, words } from '../../facts/read.ts';
import { listFolder, realPath, statOf } from '../../host/files.ts';
import { expandGlob } from '../../host/glob.ts';
import type { Undo } from '../../host/undo.ts';
import { parseBoolean } from '../../values/convert.ts';
import { runCommand } from '../kit/commands.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { defineModule, type SyncPlan } from '../kit/module.ts';
import type { Task } from '../kit/task.ts';
import { checkOneLine, editLines, linesOf } from './support/lines.ts';

const MAIN_FILE = '/etc/sysctl.conf';
/** Settings whose values are secret keys, and so are not stored. */
const KEY_SETTING = /\/(stable_secret|tcp_fastopen_key)$/;

/** A name with dots writes a dot in an interface's name as a slash. */
function kernelPath(name: string): string {
  const plain = name.replace(/^-/, '');
  const dotted = /^[^/]*\./.test(plain);
  return `/proc/sys/${dotted ? plain.replace(/[./]/g, (mark) => (mark === '.' ? '/' : '.')) : plain}`;
}

/** The kernel gives numbers back in decimal, and fills in those of a list that were left out. */
function kernelHas(live: string, value: string): boolean {
  const has = words(live);
  const wanted = words(value);
  if (!wanted.every((word) => /^-?(0x[\da-f]+|\d+)$/i.test(word)))
    return has.join(' ') === wanted.join(' ');
  const decimal = (word: string): string =>
    word.startsWith('0') ? String(BigInt(word.replace(/^0([0-7]+)$/, '0o$1'))) : word;
  return wanted.every((word, at) => word === has[at] || decimal(word) === has[at]);
}

/** The name and the value, if the line sets one. */
function setting(line: string): string[] {
  return /^\s*([^#;=\s][^=]*?)\s*=(.*)/.exec(line)?.slice(1) ?? [];
}

/**
 * Puts back each value that these lines would change in the kernel. Loading a file sets all of its
 * lines.
 */
function undoOf(lines: readonly string[]): Undo | undefined {
  const old = new Map<string, string>();
  for (const [name, value = ''] of lines.map(setting)) {
    for (const path of name === undefined ? [] : expandGlob(kernelPath(name))) {
      const live = peek(path);
      if (live !== undefined && !kernelHas(live, value)) old.set(path, live);
    }
  }
  if ([...old.keys()].some((path) => KEY_SETTING.test(path))) return undefined;
  const reversals = [...old].map(([path, live]) => ({
    subject: `the kernel's ${path.slice('/proc/sys/'.length).replaceAll('/', '.')}`,
    look: { argv: ['cat', path] },
    commands: [{ argv: ['tee', path], input: `${live}\n` }],
    isPublic: true,
  }));
  return { reversals };
}

function withSetting(lines: readonly string[], name: string, value: string | undefined): string[] {
  const isOwn = (line: string): boolean => kernelPath(setting(line)[0] ?? '') === kernelPath(name);
  const holds = (line: string): boolean =>
    words(setting(line)[1] ?? '').join(' ') === words(value ?? '').join(' ');
  if (value === undefined) return lines.filter((line) => !isOwn(line));
  if (lines.some(isOwn) && lines.filter(isOwn).every(holds)) return [...lines];
  const first = lines.findIndex(isOwn);
  const others = lines.filter((line) => !isOwn(line));
  return others.toSpliced(first < 0 ? others.length : first, 0, `${name}=${value}`);
}

/**
 * systemd reads /etc/sysctl.conf only through a link in sysctl.d, which Debian 13 no longer has.
 */
function isIgnoredAtBoot(file: string): boolean {
  if (file !== MAIN_FILE || !systemdIsRunning()) return false;
  const linked = ['/etc/sysctl.d', '/usr/lib/sysctl.d'].flatMap((folder) =>
    listFolder(folder).map((name) => realPath(`${folder}/${name}`)),
  );
  return !linked.includes(realPath(file));
}

function* runSysctl(
  task: Task,
  args: string[],
  description: string,
  failure: string,
  lines: readonly string[],
): SyncPlan {
  const options = { description, undo: undoOf(lines), env: { LC_ALL: 'C' }, mayFail: true };
  const { rc, stdout, stderr } = yield* runCommand(task, ['sysctl', ...args], options);
  // Some releases exit with 0 though the kernel refused the value.
  if (rc !== 0 || /setting key "[^"]+": (Invalid argument|Read-only)/.test(stderr)) {
    throw new ModuleFailure(`${failure}: ${stdout}${stderr}`);
  }
}

export default defineModule({
  name: 'sysctl',
  collection: 'ansible.posix',
  summary: 'Keeps a kernel setting in a sysctl file, and in the running kernel.',
  testedWith: 'procps, on network settings',
  notes: [
    'The other lines of the file stay exactly as they are.',
    'A name is the same with dots or with slashes.',
    'Debian 13 does not read /etc/sysctl.conf at boot. On such a host the task warns.',
    'Where the kernel does not take the value, as in a container, ' +
      'the task warns and is not `changed` again.',
  ],
  options: {
    name: {
      type: 'str',
      required: true,
      aliases: ['key'],
      doc: 'The setting, such as `vm.swappiness`.',
    },
    value: { type: 'str', aliases: ['val'], doc: 'Its value. A boolean is written as 1 or 0.' },
    state: {
      type: 'str',
      default: 'present',
      choices: ['present', 'absent'],
      doc: 'Whether the file should set it.',
    },
    sysctl_file: { type: 'path', default: MAIN_FILE, doc: 'The file.' },
    reload: {
      type: 'bool',
      default: true,
      doc: 'Load the file when it changes, or when the kernel has another value.',
    },
    sysctl_set: {
      type: 'bool',
      default: false,
      doc: 'Set this one value in the kernel, if it has another.',
    },
    ignoreerrors: {
      type: 'bool',
      default: false,
      doc: 'A setting that the kernel does not know is no error.',
    },
  },
  rules: { requiredIf: [['state', 'present', ['value']]] },
  *plan({ state, sysctl_file: file, reload, sysctl_set, ignoreerrors, ...given }, task) {
    checkOneLine(given);
    const name = given.name.trim();
    const text = state === 'present' ? given.value?.trim() : undefined;
    if (name === '' || text === '')
      throw new ModuleFailure(`${name ? 'value' : 'name'} cannot be blank`);
    const truth = parseBoolean(text);
    const value = truth === undefined ? text : String(Number(truth));
    const path = kernelPath(name);
    const before = peek(path);
    // A setting that cannot be read, such as vm.drop_caches, is an order and has no state.
    const isUnknown = !statOf(path) && !ignoreerrors && !/^-|\*/.test(name);
    const differs =
      value !== undefined && (before === undefined ? isUnknown : !kernelHas(before, value));
    const lenient = ignoreerrors ? ['-e'] : [];
    if (sysctl_set && differs) {
      const line = `${name}=${value}`;
      yield* runSysctl(task, [...lenient, '-w', line], `set ${name}`, `setting ${name} failed`, [
        line,
      ]);
    }
    const edited = yield* editLines(task, file, (lines) => withSetting(lines, name, value));
    if (value !== undefined && isIgnoredAtBoot(file)) {
      task.warn(
        `This host does not read ${file} at boot. Set sysctl_file to a file in /etc/sysctl.d.`,
      );
    }
    if (reload && (edited || (differs && !sysctl_set))) {
      yield* runSysctl(
        task,
        [...lenient, '-p', file],
        `load ${file}`,
        'Failed to reload sysctl',
        linesOf(file),
      );
    }
    if (task.checkMode || !differs || !(reload || sysctl_set)) return {};
    const after = peek(path);
    if (!kernelHas(after ?? '', value))
      task.warn(`The kernel has ${name} = ${after}, though it was given ${value}.`);
    return { changed: edited || after !== before };
  },
});
