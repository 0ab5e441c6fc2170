import { decodeBytes } from '../../values/text.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { FILE_OPTIONS, FILE_RETURNS, WRITE_OPTIONS } from '../kit/file-options.ts';
import { fileFields } from '../kit/files.ts';
import { MissingFailure } from '../kit/missing.ts';
import { defineModule } from '../kit/module.ts';
import { TextFile } from '../kit/text-file.ts';
import { KEEPS_BYTES, readForEdit, saveEdit } from './support/edit-file.ts';
import { editIni } from './support/edit-ini.ts';

function valuesOf({ value, values }: { value?: string; values?: string[] }): string[] {
  return value === undefined ? (values ?? []) : [value];
}

export default defineModule({
  name: 'ini_file',
  collection: 'community.general',
  summary: 'Sets or removes an option or a section of an INI file.',
  notes: [
    KEEPS_BYTES,
    'It knows indented headings and options, values of several lines, and sections that come twice. ' +
      'Comments stay, but for one that is turned into the option. See [the rules](../files.md#ini-files).',
  ],
  options: {
    path: { type: 'path', required: true, aliases: ['dest'], doc: 'The file to edit.' },
    section: {
      type: 'str',
      doc: 'The section. Without one, the option stands before the first section.',
    },
    section_has_values: {
      type: 'list',
      elements: 'dict',
      doc: 'Of several sections with the name, take the one that has all these options.',
      options: {
        option: { type: 'str', required: true, doc: 'An option that it must have.' },
        value: { type: 'str', doc: 'The value that the option must have.' },
        values: { type: 'list', doc: 'Values, of which the option must have one.' },
      },
    },
    option: { type: 'str', doc: 'The option. Without one, the task is about the whole section.' },
    value: { type: 'str', doc: 'Its value.' },
    values: { type: 'list', doc: 'Its values, each on a line of its own.' },
    state: {
      type: 'str',
      default: 'present',
      choices: ['absent', 'present'],
      doc: 'Whether it should be there.',
    },
    exclusive: {
      type: 'bool',
      default: true,
      doc: "If false, the option's lines with other values are left alone.",
    },
    no_extra_spaces: {
      type: 'bool',
      default: false,
      doc: 'Write no spaces around the equals sign.',
    },
    ignore_spaces: {
      type: 'bool',
      default: false,
      doc: 'Leave a line alone if only those spaces differ.',
    },
    allow_no_value: {
      type: 'bool',
      default: false,
      doc: 'Allow an option with no value and no equals sign.',
    },
    modify_inactive_option: {
      type: 'bool',
      default: true,
      doc: 'Replace a line of the option that is commented out.',
    },
    create: {
      type: 'bool',
      default: true,
      doc: 'Create the file and its folder if they are missing.',
    },
    follow: {
      type: 'bool',
      default: false,
      doc: 'Write through a symbolic link at `path`, and do not replace it.',
    },
    ...FILE_OPTIONS,
    backup: WRITE_OPTIONS.backup,
  },
  rules: { mutuallyExclusive: [['value', 'values']] },
  returns: {
    msg: 'What was done, such as "option added".',
    backup_file: 'The backup, if one was made.',
    ...FILE_RETURNS,
  },
  *plan(options, task) {
    const { path, option, state } = options;
    const values = valuesOf(options);
    if (state === 'present' && option && values.length === 0 && !options.allow_no_value) {
      throw new ModuleFailure(
        "Parameter 'value(s)' must be defined if state=present and allow_no_value=False.",
      );
    }
    const bytes = readForEdit(path);
    if (!bytes && !options.create)
      throw new MissingFailure(`Destination ${path} does not exist!`, { rc: 257 });
    const section_has_values = options.section_has_values?.map((needed) => ({
      ...needed,
      values: valuesOf(needed),
    }));
    const edit = editIni(new TextFile(bytes && decodeBytes(bytes)), {
      ...options,
      values,
      section_has_values,
    });
    const [comment] = edit.keptComments ?? [];
    if (comment !== undefined) {
      const hint =
        state === 'present'
          ? ' With `modify_inactive_option: false` there is no such warning.'
          : '';
      task.warn(`${path}:${comment + 1}: kept a comment that Ansible would remove.${hint}`);
    }
    // A link is only replaced for the sake of an edit.
    const follow = options.follow || edit.message === '';
    if (bytes || edit.message) yield* saveEdit(task, path, edit, { ...options, follow });
    return { path, msg: edit.message || 'OK', ...fileFields(path) };
  },
});
