import { defineModule } from '../kit/module.ts';
import {
  EDIT_OPTIONS,
  KEEPS_BYTES,
  missingFile,
  readTextForEdit,
  saveEdit,
} from './support/edit-file.ts';
import { replaceMatches, sectionPattern } from './support/edit-matches.ts';

export default defineModule({
  name: 'replace',
  summary: 'Replaces every match of a pattern in a file.',
  notes: [KEEPS_BYTES, 'Patterns see CRLF as one newline, unless the task itself spells a `\\r`.'],
  options: {
    ...EDIT_OPTIONS,
    regexp: { type: 'str', required: true, doc: 'The pattern. `^` and `$` match at every line.' },
    replace: {
      type: 'str',
      default: '',
      doc: 'The replacement, with `\\1` and `\\g<name>` for groups.',
    },
    after: {
      type: 'str',
      doc: 'Only replace after the first match of this pattern, in which `.` matches newlines too.',
    },
    before: {
      type: 'str',
      doc: 'Only replace before a match of this pattern: the next one after `after`, or the last.',
    },
    others: {
      type: 'str',
      doc: 'No effect. Ansible lists it to stand for the common file options.',
    },
  },
  returns: { msg: 'How many replacements were made.', backup_file: 'The backup, if one was made.' },
  *plan(options, task) {
    const { path } = options;
    const { exists, text: original, encode } = readTextForEdit(options);
    if (!exists) throw missingFile('Path', path);
    const edit = replaceMatches(original, options);
    if (!edit) {
      yield { kind: 'claim', path };
      return {
        msg:
          'Pattern for before/after params did not match the given file: ' +
          `${sectionPattern(options)}`,
        rc: 0,
      };
    }
    const message = edit.text === original ? '' : `${edit.count} replacements made`;
    return {
      msg: yield* saveEdit(task, path, { content: encode(edit.text), message }, options),
      rc: 0,
    };
  },
});
