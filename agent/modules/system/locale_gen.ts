import { peekLines } from '../../facts/read.ts';
import { listFolder, statOf } from '../../host/files.ts';
import { runCommand } from '../kit/commands.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { defineModule, type SyncPlan } from '../kit/module.ts';
import type { Task } from '../kit/task.ts';
import { editLines } from './support/lines.ts';
import { compiledLocales, normalLocale } from './support/locales.ts';

const WANTED = '/etc/locale.gen';
const SUPPORTED = ['/usr/share/i18n/SUPPORTED', '/usr/local/share/i18n/SUPPORTED'];
/** Ubuntu's language packs ask for their locales here. */
const PACK_LISTS = '/var/lib/locales/supported.d';

/** "NAME CHARSET", if the line is about this locale, even as a comment. */
function entryIn(line: string, name: string): string | undefined {
  const [, entry, own = ''] = /^#? ?((\S+) +\S+)\s*$/.exec(line) ?? [];
  return normalLocale(own) === normalLocale(name) ? entry : undefined;
}

function withLocale(lines: readonly string[], name: string): readonly string[] {
  const own = lines.filter((line) => entryIn(line, name));
  if (own.some((line) => !line.startsWith('#'))) return lines;
  const entry = [...own, ...SUPPORTED.flatMap(peekLines)]
    .map((line) => entryIn(line, name))
    .find(Boolean);
  if (entry === undefined)
    throw new ModuleFailure(`The locale you've entered is not available on your system: ${name}`);
  return own[0] === undefined ? [...lines, entry] : lines.with(lines.indexOf(own[0]), entry);
}

function withoutLocale(lines: readonly string[], name: string): readonly string[] {
  return lines.map((line) => (!line.startsWith('#') && entryIn(line, name) ? `# ${line}` : line));
}

function* listLocales(task: Task, names: readonly string[], wanted: boolean): SyncPlan<boolean> {
  const files = wanted
    ? [WANTED]
    : [WANTED, ...listFolder(PACK_LISTS).map((name) => `${PACK_LISTS}/${name}`)];
  const edit = (lines: readonly string[]): readonly string[] =>
    names.reduce(wanted ? withLocale : withoutLocale, lines);
  let changed = false;
  for (const file of files) changed = (yield* editLines(task, file, edit)) || changed;
  return changed;
}

export default defineModule({
  name: 'locale_gen',
  collection: 'community.general',
  summary: 'Compiles or removes locales, through /etc/locale.gen and `locale-gen`.',
  testedWith: "Debian's locale-gen",
  notes: ['A locale that comes with the C library, such as C.UTF-8, is present as it is.'],
  options: {
    name: {
      type: 'list',
      required: true,
      doc: 'Locales with their encoding, such as `en_GB.UTF-8`.',
    },
    state: {
      type: 'str',
      default: 'present',
      choices: ['absent', 'present'],
      doc: 'Whether they should exist.',
    },
  },
  returns: { name: 'As given.' },
  *plan({ name: names, state }, task) {
    const wanted = state === 'present';
    const fields = { name: names.length === 1 ? names[0] : names, msg: 'OK' };
    const wrong = (): string[] =>
      names.filter((name) => compiledLocales().has(normalLocale(name)) !== wanted);
    if (wanted && wrong().length === 0) return fields;
    if (!statOf(WANTED) && wrong().length > 0) {
      if (task.checkMode) return { ...fields, changed: true };
      throw new ModuleFailure(`${WANTED} is missing. Is the package "locales" installed?`);
    }
    const edited = yield* listLocales(task, wanted ? wrong() : names, wanted);
    if (!edited && wrong().length === 0) return fields;
    yield* runCommand(task, ['locale-gen'], { description: 'compile the locales' });
    if (task.checkMode || wrong().length === 0) return fields;
    throw new ModuleFailure(
      `locale-gen did not ${wanted ? 'make' : 'remove'} ${wrong().join(', ')}`,
    );
  },
});
