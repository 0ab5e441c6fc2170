import { basename } from 'node:path';
import { permissionsOf, statOf } from '../../host/files.ts';
import { templateSettingsFrom } from '../../template/settings.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { defineModule } from '../kit/module.ts';
import { findCodec } from './support/encodings.ts';
import { PLACE_OPTIONS, PLACE_RETURNS, placeFile } from './support/place-file.ts';

function newlineFrom(spelled: string): string {
  const newline = spelled.replaceAll('\\r', '\r').replaceAll('\\n', '\n');
  if (['\n', '\r', '\r\n'].includes(newline)) return newline;
  throw new ModuleFailure('newline_sequence needs to be one of: \\n, \\r or \\r\\n');
}

export default defineModule({
  name: 'template',
  summary: 'Renders a Jinja template of the repository into a file.',
  notes: [
    '`output_encoding` knows UTF-8, UTF-16, ASCII and the legacy encodings that web browsers know.',
  ],
  options: {
    src: { type: 'path', required: true, doc: 'The template.' },
    dest: { type: 'path', required: true, doc: 'The file to write, or a directory for it.' },
    block_start_string: { type: 'str', default: '{%', doc: 'What opens a statement.' },
    block_end_string: { type: 'str', default: '%}', doc: 'What closes a statement.' },
    variable_start_string: { type: 'str', default: '{{', doc: 'What opens an expression.' },
    variable_end_string: { type: 'str', default: '}}', doc: 'What closes an expression.' },
    comment_start_string: { type: 'str', default: '{#', doc: 'What opens a comment.' },
    comment_end_string: { type: 'str', default: '#}', doc: 'What closes a comment.' },
    trim_blocks: { type: 'bool', default: true, doc: 'Drop the newline that follows a statement.' },
    lstrip_blocks: {
      type: 'bool',
      default: false,
      doc: 'Drop the indentation before a statement.',
    },
    newline_sequence: {
      type: 'str',
      default: '\\n',
      doc: 'The line ending to write: `\\n`, `\\r` or `\\r\\n`.',
    },
    output_encoding: {
      type: 'str',
      default: 'utf-8',
      doc: 'The encoding to write. The template itself is UTF-8.',
    },
    ...PLACE_OPTIONS,
    decrypt: { type: 'bool', doc: 'No effect: a template that is a vault is always decrypted.' },
    remote_src: {
      type: 'bool',
      doc: 'No effect, as in Ansible: `src` is looked for in the repository, or is absolute.',
    },
  },
  returns: PLACE_RETURNS,
  prepare(options, controller) {
    const src = controller.findFile('templates', options.src);
    const settings = {
      ...templateSettingsFrom(options),
      newlineSequence: newlineFrom(options.newline_sequence),
    };
    const text = controller.renderTemplate(src, settings, options.dest, options.src);
    const info = options.mode === 'preserve' ? statOf(src) : undefined;
    const content = findCodec(options.output_encoding || 'utf-8').encode(text);
    return Object.assign(options, {
      src,
      content,
      mode: info ? permissionsOf(info) : options.mode,
    });
  },
  traits: {
    sources: ['src'],
    repositoryFile: { option: 'src', folder: 'templates' },
    care: ({ force }) => (force ? 'content' : 'attributes'),
  },
  plan(options, task) {
    const { content, src, dest } = options;
    return placeFile(task, dest, { content, label: src, name: basename(src) }, options);
  },
});
