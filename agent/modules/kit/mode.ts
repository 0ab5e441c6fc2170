import { ModuleFailure } from './failure.ts';

const CLAUSE = /^([ugoa]*)((?:[-+=][rwxXstugo]*)+)$/;
/** The bits that belong to each class of user, with its special bit. */
const CLASSES: Record<string, number> = { u: 0o4700, g: 0o2070, o: 0o1007, a: 0o7777 };
const RIGHTS: Record<string, number> = { r: 0o444, w: 0o222, x: 0o111, s: 0o6000, t: 0o1000 };
const SHIFTS: Record<string, number> = { u: 6, g: 3, o: 0 };

let cachedUmask: number | undefined;

function umask(): number {
  return (cachedUmask ??= process.umask());
}

/** The mode that the system gives to a new file or directory. */
export function defaultMode(isDirectory: boolean): number {
  return (isDirectory ? 0o777 : 0o666) & ~umask();
}

function union(letters: string, bitsOf: (letter: string) => number | undefined): number {
  return [...letters].reduce((bits, letter) => bits | (bitsOf(letter) ?? 0), 0);
}

function rightBits(letter: string, mode: number, isDirectory: boolean): number | undefined {
  if (letter === 'X') return isDirectory || mode & 0o111 ? 0o111 : 0;
  const shift = SHIFTS[letter];
  return shift === undefined ? RIGHTS[letter] : ((mode >> shift) & 7) * 0o111;
}

function applyClause(clause: string, start: number, isDirectory: boolean): number {
  const [, who, actions] = CLAUSE.exec(clause) ?? [];
  if (who === undefined || actions === undefined) {
    throw new ModuleFailure('mode must be in octal or symbolic form', {
      details: `bad symbolic permission for mode: ${clause}`,
    });
  }
  const affected = union(who || 'a', (letter) => CLASSES[letter]);
  const settable = who === '' ? affected & ~umask() : affected;
  return actions.split(/(?=[-+=])/).reduce((mode, action) => {
    const bits =
      settable & union(action.slice(1), (letter) => rightBits(letter, mode, isDirectory));
    if (action.startsWith('=')) return (mode & ~affected) | bits;
    return action.startsWith('+') ? mode | bits : mode & ~bits;
  }, start);
}

/**
 * A `mode` that may be meant for files, as one for a new directory: whoever may read it may also
 * enter it.
 */
export function asDirectoryMode(mode: number | string | undefined): number | undefined {
  if (mode === undefined || mode === '') return undefined;
  const bits = resolveMode(mode, defaultMode(true), true);
  return bits | ((bits & 0o444) >> 2);
}

/** The permission bits that a `mode` option asks for, of a path that now has `present`. */
export function resolveMode(mode: number | string, present: number, isDirectory: boolean): number {
  if (typeof mode === 'string') {
    if (/^\s*[0-7]+\s*$/.test(mode)) return resolveMode(parseInt(mode, 8), present, isDirectory);
    return mode
      .split(',')
      .reduce((bits, clause) => applyClause(clause, bits, isDirectory), present);
  }
  if (mode >= 0 && mode <= 0o7777) return mode;
  throw new ModuleFailure('Invalid mode supplied, only permission info is allowed', {
    details: mode,
  });
}
