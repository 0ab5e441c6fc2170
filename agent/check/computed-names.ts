// A name that is computed in a run may lead to any file that fits what is written of it.
import { dirname, join, normalize } from 'node:path';
import type { Loader } from '../playbook/plays/loader.ts';
import type { TaskNode } from '../playbook/plays/model.ts';
import { Dict } from '../values/dict.ts';
import type { Value } from '../values/value.ts';
import type { Inspection } from './inspection.ts';
import { isNamedForOtherSystem } from './other-systems.ts';

const ANYTHING = '\0';

const SYSTEM_FACT =
  /^\s*ansible_(facts(\.|\[['"]))?(os_family|distribution|system)(['"]\])?\s*(\|\s*lower\s*)?$/;
/** What such a fact may say: any name with a capital, or one of these in lower case. */
const DISTRIBUTION = new RegExp(
  '^[A-Z]|linux|debian|ubuntu|mint|pop|raspbian|kali|parrot|devuan|deepin|elementary|zorin|neon|red_?hat|rhel|centos|' +
    'fedora|nobara|rocky|alma|amazon|oracle|suse|sles|arch|manjaro|artix|garuda|alpine|gentoo|void|slackware|os$',
);

export interface Match {
  path: string;
  /** The part that is computed names another operating system. */
  isForOtherSystem: boolean;
}

function withUnknowns(name: string, known: Record<string, string | undefined> = {}): string {
  const filled = name
    .replace(/\{%[^]*%\}/, ANYTHING)
    .replace(/\{\{([^]*?)\}\}/g, (_, inner: string) => known[inner.trim()] ?? ANYTHING);
  return filled.trim().replace(/\0+/g, ANYTHING);
}

/** The same as a glob, for names that are not paths. */
export function globOf(name: string): string {
  return withUnknowns(name.replace(/[[\]](?![^{]*\}\})/g, '?')).replaceAll(ANYTHING, '*');
}

function patternsOf(name: string, folders: readonly string[]): RegExp[] {
  const paths = name.startsWith('/')
    ? [normalize(name)]
    : folders.map((folder) => join(folder, name));
  // What is computed at the start may be a whole folder, such as that of the role.
  const rest = /^\0\/(.+)/.exec(name)?.[1];
  const own = paths.map((path) => {
    const parts = path.split(ANYTHING).map((part) => part.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'));
    return new RegExp(`^${parts.join('(.*)')}$`);
  });
  return rest === undefined ? own : [...own, ...patternsOf(rest, folders)];
}

/**
 * Those of the `candidates` that a name with templates in it may stand for, when it is sought in
 * `folders`.
 */
export function matchesOf(
  name: string,
  folders: readonly string[],
  candidates: Iterable<string>,
  known: Record<string, string | undefined>,
): Match[] {
  const patterns = patternsOf(withUnknowns(name, known), folders);
  const matches = [...new Set(candidates)].flatMap((path) => {
    const fits = patterns.flatMap((pattern) => pattern.exec(path)?.slice(1).join(' ') ?? []);
    const nearest = fits.sort((a, b) => a.length - b.length)[0];
    return nearest === undefined
      ? []
      : [{ path, filling: nearest, isForOtherSystem: isNamedForOtherSystem(nearest) }];
  });
  const unknowns = [...name.matchAll(/\{\{([^]*?)\}\}/g)].filter(
    ([, inner = '']) => !known[inner.trim()],
  );
  const isBySystem = unknowns.length === 1 && SYSTEM_FACT.test(unknowns[0]?.[1] ?? '');
  const systems = matches.filter(
    ({ filling, isForOtherSystem }) => isForOtherSystem || DISTRIBUTION.test(filling),
  );
  return isBySystem && systems.length > 0 ? systems : matches;
}

export function knownFolders(
  { play }: Loader,
  task?: TaskNode,
): Record<string, string | undefined> {
  return { playbook_dir: play.folder, role_path: task?.context.roles.at(-1)?.path };
}

function textsIn(value: Value): string[] {
  if (value instanceof Dict) return value.values().flatMap(textsIn);
  if (Array.isArray(value)) return value.flatMap(textsIn);
  return typeof value === 'string' ? [value] : [];
}

/**
 * A computed name, and the paths that its task or its variables offer for it. Those may lead
 * further afield.
 */
export function spellingsOfPath(
  { repository }: Inspection,
  name: string,
  task: TaskNode,
): string[] {
  const written = [
    name,
    ...textsIn(task.loop?.terms ?? null),
    ...textsIn(task.source.get('vars') ?? null),
  ];
  const words = written
    .flatMap((text) => text.match(/\{\{[^]*?\}\}/g) ?? [])
    .flatMap((text) => text.match(/\w+/g) ?? []);
  const defined = [...new Set(words)].flatMap((word) =>
    repository.variables.valuesOf(word).flatMap(textsIn),
  );
  return [
    ...new Set([
      name,
      ...[...written, ...defined].filter((text) => /^[^\n]*\/[^\n]*\.(ya?ml|j2)$/.test(text)),
    ]),
  ];
}

/** Where a task's relative names start: its role, or else its file's folder and the playbook's. */
export function homesOf({ play }: Loader, { context, position }: TaskNode): string[] {
  const role = context.roles.at(-1)?.path;
  return [...new Set([dirname(position.file), role ?? play.folder])];
}
