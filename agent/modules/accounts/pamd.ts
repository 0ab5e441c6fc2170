import { join } from 'node:path';
import { notingBackup } from '../files/support/edit-file.ts';
import { MissingFailure } from '../kit/missing.ts';
import { defineModule } from '../kit/module.ts';
import type { Options, OptionValues } from '../kit/options.ts';
import { readTextFile } from '../kit/text-file.ts';
import { checkOneLine } from '../system/support/lines.ts';
import { ensureFile } from '../kit/files.ts';
import {
  entryOf,
  isSameRule,
  normalControl,
  parseEntries,
  splitArguments,
  withArguments,
} from './support/pam-rules.ts';
import type { Entry, Rule } from './support/pam-rules.ts';

const TYPES = [
  'account',
  '-account',
  'auth',
  '-auth',
  'password',
  '-password',
  'session',
  '-session',
] as const;

const OPTIONS = {
  name: { type: 'str', required: true, doc: 'The service, which is the name of its file.' },
  path: { type: 'path', default: '/etc/pam.d', doc: 'The directory of that file.' },
  type: { type: 'str', required: true, choices: TYPES, doc: 'The type of the rules to find.' },
  control: { type: 'str', required: true, doc: 'Their control: a word, or a list in brackets.' },
  module_path: { type: 'str', required: true, doc: 'Their module.' },
  state: {
    type: 'str',
    default: 'updated',
    choices: ['absent', 'before', 'after', 'args_absent', 'args_present', 'updated'],
    doc:
      'Change or remove those rules, put a new rule next to them, ' +
      'or add or remove some of their arguments.',
  },
  new_type: { type: 'str', choices: TYPES, doc: 'The type of the changed or new rule.' },
  new_control: { type: 'str', doc: 'Its control.' },
  new_module_path: { type: 'str', doc: 'Its module.' },
  module_arguments: { type: 'list', doc: 'Its arguments, or those to add or remove.' },
  backup: { type: 'bool', default: false, doc: 'Keep a copy of the old file.' },
} as const satisfies Options;

type PamOptions = OptionValues<typeof OPTIONS>;

function revise(rule: Rule, options: PamOptions): Rule {
  const given = options.module_arguments?.flatMap(splitArguments);
  if (options.state === 'args_present')
    return { ...rule, args: withArguments(rule.args, given ?? []) };
  if (options.state === 'args_absent')
    return { ...rule, args: rule.args.filter((arg) => !given?.includes(arg)) };
  const {
    new_type: type = rule.type,
    new_control: control = rule.control,
    new_module_path: path = rule.path,
  } = options;
  return { ...rule, type, control: normalControl(control), path, args: given ?? rule.args };
}

/** Applies the task to the rule at one index, and says whether that changed anything. */
function applyAt(entries: Entry[], at: number, rule: Rule, options: PamOptions): boolean {
  const { state } = options;
  if (state === 'absent') return entries.splice(at, 1).length > 0;
  if (state !== 'before' && state !== 'after') {
    const revised = revise(rule, options);
    if (isSameRule(rule, revised) && rule.args.join(' ') === revised.args.join(' ')) return false;
    entries[at] = entryOf(revised);
    return true;
  }
  const added = revise({ ...rule, args: [], comment: undefined }, options);
  const rulesOnThatSide = (
    state === 'before' ? entries.slice(0, at).reverse() : entries.slice(at + 1)
  ).filter((entry) => entry.rule);
  // Two tasks may add next to the same rule, and only one of theirs can be the nearest.
  const end = rulesOnThatSide.findIndex((entry) => isSameRule(entry.rule, rule));
  const near = end < 0 ? rulesOnThatSide : rulesOnThatSide.slice(0, end + 1);
  const isThere = (entry: Entry, distance: number): boolean =>
    isSameRule(entry.rule, added) &&
    (distance === 0 || entry.rule.args.join(' ') === added.args.join(' '));
  if (near.some(isThere)) return false;
  entries.splice(state === 'before' ? at : at + 1, 0, entryOf(added));
  return true;
}

export default defineModule({
  name: 'pamd',
  collection: 'community.general',
  summary: 'Changes, adds or removes rules of a PAM service.',
  notes: [
    'Only the rules that change are written again, and the file gets no dated heading.',
    '`before` and `after` add nothing where the same rule is on that side already, ' +
      'even if others stand between.',
  ],
  options: OPTIONS,
  rules: {
    requiredIf: [
      ['state', 'args_present', ['module_arguments']],
      ['state', 'args_absent', ['module_arguments']],
      ['state', 'before', ['new_control', 'new_type', 'new_module_path']],
      ['state', 'after', ['new_control', 'new_type', 'new_module_path']],
    ],
  },
  returns: { change_count: 'How many rules changed.', backupdest: 'The copy, with `backup`.' },
  *plan(options, task) {
    checkOneLine(options);
    const path = join(options.path, options.name);
    const file = readTextFile(path);
    if (!file)
      throw new MissingFailure(
        `Unable to open/read PAM module file ${path}: No such file or directory`,
      );
    const sought = {
      type: options.type,
      control: normalControl(options.control),
      path: options.module_path,
    };
    const entries = parseEntries(file.lines);
    let count = 0;
    for (const entry of entries.toReversed()) {
      if (
        isSameRule(entry.rule, sought) &&
        applyAt(entries, entries.indexOf(entry), entry.rule, options)
      )
        count++;
    }
    const text = file.render(entries.flatMap(({ lines }) => lines));
    const { backup: backupdest } = yield* notingBackup(
      ensureFile(task, path, text, { backup: options.backup }),
    );
    return { change_count: count, backupdest };
  },
});
