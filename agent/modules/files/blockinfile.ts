import { defineModule } from '../kit/module.ts';
import { TextFile } from '../kit/text-file.ts';
import { editBlock } from './support/edit-block.ts';
import {
  EDIT_OPTIONS,
  KEEPS_BYTES,
  missingFile,
  readTextForEdit,
  saveEdit,
} from './support/edit-file.ts';

const WHOLE_FILE = 'With `(?m)`, its first match in the whole file counts.';

export default defineModule({
  name: 'blockinfile',
  summary: 'Keeps a block of lines between two markers in a file.',
  notes: [
    KEEPS_BYTES,
    'Markers of several lines, and markers without `{mark}`, settle. ' +
      'A stray marker never widens the block.',
  ],
  options: {
    ...EDIT_OPTIONS,
    state: {
      type: 'str',
      default: 'present',
      choices: ['absent', 'present'],
      doc: 'Whether the block should be there.',
    },
    block: {
      type: 'str',
      default: '',
      aliases: ['content'],
      doc: 'The text. If it is empty, the block is removed.',
    },
    marker: {
      type: 'str',
      default: '# {mark} ANSIBLE MANAGED BLOCK',
      doc: 'The line before and after the block.',
    },
    marker_begin: {
      type: 'str',
      default: 'BEGIN',
      doc: 'What `{mark}` stands for before the block.',
    },
    marker_end: { type: 'str', default: 'END', doc: 'What `{mark}` stands for after the block.' },
    insertafter: {
      type: 'str',
      doc:
        `A new block goes after the last line that matches this pattern, or at \`EOF\`, ` +
        `the default. ${WHOLE_FILE}`,
    },
    insertbefore: {
      type: 'str',
      doc:
        `A new block goes before the last line that matches this pattern, or at \`BOF\`. ` +
        `${WHOLE_FILE}`,
    },
    prepend_newline: {
      type: 'bool',
      default: false,
      doc: 'Keep a blank line before the block, unless it is first.',
    },
    append_newline: {
      type: 'bool',
      default: false,
      doc: 'Keep a blank line after the block, unless it is last.',
    },
    create: {
      type: 'bool',
      default: false,
      doc: 'Create the file and its folder if they are missing.',
    },
  },
  rules: { mutuallyExclusive: [['insertbefore', 'insertafter']] },
  returns: {
    msg: 'What was done, such as "Block inserted".',
    backup_file: 'The backup, if one was made.',
  },
  *plan(options, task) {
    const { path, state } = options;
    const { exists, text, encode } = readTextForEdit(options);
    if (!exists && !options.create) throw missingFile('Path', path);
    if (!exists && state === 'absent') return { msg: `File ${path} not present` };
    const file = new TextFile(text);
    const block = state === 'present' ? options.block : '';
    const content = editBlock(file, { ...options, block });
    const done = content === file.text ? '' : `Block ${block === '' ? 'removed' : 'inserted'}`;
    const edit = { content: encode(content), message: exists ? done : 'File created' };
    return { msg: yield* saveEdit(task, path, edit, options) };
  },
});
