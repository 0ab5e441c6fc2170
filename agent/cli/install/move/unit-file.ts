// Reads a systemd unit from the disk, with its drop-ins, as one user's or the system's manager
// does.
import { join } from 'node:path';
import { hostname, nodename } from '../../../facts/names.ts';
import type { User } from '../../../host/accounts.ts';
import { readLink } from '../../../host/files.ts';
import type { Position } from '../../../values/errors.ts';
import type { Machine } from '../machine.ts';
import { unknown, type Field } from '../shell/state.ts';

export interface Manager {
  readonly scope: 'system' | 'user';
  readonly user: User;
}

export interface Directive {
  readonly section: string;
  readonly key: string;
  readonly value: string;
  readonly position: Position;
}

const WORD = /(?:"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|\\.|[^\s"'\\])+/g;
const ESCAPES: Readonly<Record<string, string>> = { n: '\n', t: '\t', s: ' ' };

/** The first has the last word. */
export function unitFolders({ scope, user }: Manager): string[] {
  const own = ['.config/systemd/user', '.local/share/systemd/user'].map((path) =>
    join(user.home, path),
  );
  const shared = ['/etc', '/run', '/usr/local/lib', '/usr/lib', '/lib'];
  const folders = shared.map((top) => `${top}/systemd/${scope}`);
  return scope === 'user' ? [...own, ...folders] : ['/run/systemd/transient', ...folders];
}

function parseUnit(text: string, file: string): Directive[] {
  const directives: Directive[] = [];
  let section = '';
  let open: { text: string; line: number } | undefined;
  for (const [at, raw] of `${text.replace(/^\ufeff/, '')}\n`.split('\n').entries()) {
    if (/^\s*[#;]/.test(raw)) continue;
    const whole = (open?.text ?? '') + raw.trim();
    const line: number = open?.line ?? at + 1;
    open = whole.endsWith('\\') ? { text: `${whole.slice(0, -1)} `, line } : undefined;
    if (open) continue;
    section = /^\[(.*)\]$/.exec(whole)?.[1] ?? section;
    const [, key, value = ''] = /^([\w-]+)\s*=\s*(.*?)\s*$/s.exec(whole) ?? [];
    if (key !== undefined) directives.push({ section, key, value, position: { file, line } });
  }
  return directives;
}

export class UnitFile {
  /** Undefined for a unit that is missing or masked. */
  readonly file: string | undefined;
  readonly directives: Directive[] = [];

  constructor(
    private readonly machine: Machine,
    private readonly manager: Manager,
    readonly name: string,
  ) {
    const { user } = manager;
    const folders = unitFolders(manager);
    const names = [...new Set([name, name.replace(/@.*\./, '@.')])];
    const paths = names.flatMap((each) => folders.map((folder) => join(folder, each)));
    const file = paths.find((path) => machine.lstat(path, user));
    const text = file && machine.read(file, user);
    if (!file || !text) return;
    this.file = file;
    const dropIns = new Map<string, string>();
    for (const folder of paths.map((path) => `${path}.d`).reverse())
      for (const each of machine.list(folder, user)) dropIns.set(each, join(folder, each));
    const ordered = [...dropIns.keys()].filter((each) => each.endsWith('.conf')).sort();
    for (const path of [file, ...ordered.map((each) => dropIns.get(each) ?? '')])
      this.directives.push(...parseUnit(machine.read(path, user) ?? '', path));
  }

  /** An empty value takes back those before it. */
  all(key: string | RegExp): Directive[] {
    const matches = (found: string): boolean =>
      typeof key === 'string' ? found === key : key.test(found);
    const found = this.directives.filter((directive) => matches(directive.key));
    return found.slice(found.findLastIndex(({ value }) => value === '') + 1);
  }

  last(key: string): Field | undefined {
    const value = this.all(key).at(-1)?.value;
    return value === undefined ? undefined : this.resolve(value);
  }

  /** The words of a value, without their quotes. */
  words(value: string): Field[] {
    const unquoted = (word: string): string =>
      word
        .replace(/"((?:[^"\\]|\\.)*)"|'((?:[^'\\]|\\.)*)'|(\\.)/g, '$1$2$3')
        .replace(/\\([nts"'\\;])/g, (_escape, letter: string) => ESCAPES[letter] ?? letter);
    return (value.match(WORD) ?? []).map((word) =>
      /\\[xuU0-7]/.test(word) ? unknown(word) : this.resolve(unquoted(word)),
    );
  }

  /** Puts in the values of specifiers such as %h. */
  resolve(text: string): Field {
    const { user } = this.manager;
    const [, prefix, instance = ''] = /^([^@]*?)(?:@(.*))?\.\w+$/.exec(this.name) ?? [];
    const values: Record<string, string | undefined> = {
      '%': '%',
      h: user.home,
      u: user.name,
      U: String(user.uid),
      n: this.name,
      N: this.name.replace(/\.\w+$/, ''),
      p: prefix,
      i: instance,
      I: /[\\-]/.test(instance) ? undefined : instance,
      ...(!this.machine.isImage && { H: nodename(), l: hostname() }),
    };
    let isUnknown = false;
    const resolved = text.replace(/%([%\w])/g, (specifier, letter: string) => {
      isUnknown ||= values[letter] === undefined;
      return values[letter] ?? specifier;
    });
    return isUnknown ? unknown(text) : { text: resolved };
  }
}

/** For each enabled timer and service: the links that enable it, and where they lead. */
export function enablingLinks(
  machine: Machine,
  manager: Manager,
): Map<string, Record<string, string>> {
  const { user, scope } = manager;
  const units = new Map<string, Record<string, string>>();
  const isOwn = (folder: string): boolean =>
    scope === 'user' ? folder.startsWith(user.home) : /^\/(etc|run)\//.test(folder);
  for (const top of unitFolders(manager).filter(isOwn)) {
    const folders = machine.list(top, user).filter((name) => /\.(wants|requires)$/.test(name));
    for (const folder of folders.map((name) => join(top, name))) {
      for (const unit of machine
        .list(folder, user)
        .filter((name) => /\.(timer|service)$/.test(name))) {
        const link = join(folder, unit);
        const target = machine.look(user, () => readLink(machine.onDisk(link)));
        if (target !== undefined) units.set(unit, { ...units.get(unit), [link]: target });
      }
    }
  }
  return units;
}
