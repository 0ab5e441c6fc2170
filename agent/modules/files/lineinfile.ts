import type { Fields } from '../../values/convert.ts';
import { ModuleFailure } from '../kit/failure.ts';
import type { FileOptions } from '../kit/file-options.ts';
import { defineModule, type SyncPlan } from '../kit/module.ts';
import type { Task } from '../kit/task.ts';
import { TextFile } from '../kit/text-file.ts';
import {
  EDIT_OPTIONS,
  KEEPS_BYTES,
  missingFile,
  notingBackup,
  readTextForEdit,
  saveEdit,
  type Edit,
} from './support/edit-file.ts';
import { putLine, removeLines } from './support/edit-line.ts';

// Playbooks match on these warnings, so they are worded as Ansible's.
const MATCHES_ALL =
  'is an empty string, which will match every line in the file. ' +
  'This may have unintended consequences, such as replacing the last line in the file rather than appending.';
const USE_CARET =
  "If this is desired, use '^' to match every line in the file and avoid this warning.";

/** Unlike other modules, this one names its backup in `backup`. */
function* save(task: Task, path: string, edit: Edit, options: FileOptions): SyncPlan<Fields> {
  const { result: msg, backup } = yield* notingBackup(saveEdit(task, path, edit, options));
  return { msg, backup };
}

export default defineModule({
  name: 'lineinfile',
  summary: 'Makes sure that one line is in a file, or that some are not.',
  notes: [
    KEEPS_BYTES,
    'A `line` that ends in a newline, or has several lines, is added once. ' +
      'Ansible adds it on every run.',
    'With `firstmatch`, a line that stands anywhere in the file is not added again.',
  ],
  options: {
    ...EDIT_OPTIONS,
    state: {
      type: 'str',
      default: 'present',
      choices: ['absent', 'present'],
      doc: 'Whether the line should be there.',
    },
    line: { type: 'str', aliases: ['value'], doc: 'The line.' },
    regexp: {
      type: 'str',
      aliases: ['regex'],
      doc:
        'The last line that matches is replaced; with ' +
        '`state: absent`, all that match are removed.',
    },
    search_string: { type: 'str', doc: 'As `regexp`, but plain text to find in a line.' },
    backrefs: {
      type: 'bool',
      default: false,
      doc:
        'Fill in `\\1` and `\\g<name>` in `line` from `regexp`. ' +
        'If nothing matches, nothing is added.',
    },
    insertafter: {
      type: 'str',
      doc: 'A new line goes after the last that matches this pattern, or at `EOF`, the default.',
    },
    insertbefore: {
      type: 'str',
      doc: 'A new line goes before the last that matches this pattern, or at `BOF`.',
    },
    firstmatch: {
      type: 'bool',
      default: false,
      doc: 'Take the first line that matches, not the last.',
    },
    create: {
      type: 'bool',
      default: false,
      doc: 'Create the file and its folder if they are missing.',
    },
    others: {
      type: 'str',
      doc: 'No effect. Ansible lists it to stand for the common file options.',
    },
  },
  rules: {
    mutuallyExclusive: [
      ['insertbefore', 'insertafter'],
      ['regexp', 'search_string'],
      ['backrefs', 'search_string'],
    ],
  },
  returns: {
    msg: 'What was done, such as "line added".',
    found: 'How many lines were removed.',
    backup: 'The backup, if one was made.',
  },
  *plan(options, task) {
    const { path, line, regexp, search_string } = options;
    if (regexp === '') task.warn(`The regular expression ${MATCHES_ALL} ${USE_CARET}`);
    if (search_string === '') task.warn(`The search string ${MATCHES_ALL}`);
    const { exists, text, encode } = readTextForEdit(options);
    const file = new TextFile(text);
    if (options.state === 'absent') {
      if ((regexp ?? search_string ?? line) === undefined) {
        throw new ModuleFailure(
          'one of line, search_string, or regexp is required with state=absent',
        );
      }
      if (!exists) return { msg: 'file not present' };
      const edit = removeLines(file, options);
      return {
        ...(yield* save(task, path, { ...edit, content: encode(edit.content) }, options)),
        found: edit.found,
      };
    }
    if (options.backrefs && regexp === undefined)
      throw new ModuleFailure('regexp is required with backrefs=true');
    if (line === undefined) throw new ModuleFailure('line is required with state=present');
    if (!exists && !options.create) throw missingFile('Destination', path);
    const edit = putLine(file, { ...options, line });
    if (!exists && edit.message === '') return { msg: '', backup: '' };
    return yield* save(task, path, { ...edit, content: encode(edit.content) }, options);
  },
});
