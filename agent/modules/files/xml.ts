import { str } from '../../values/repr.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { WRITE_OPTIONS } from '../kit/file-options.ts';
import { ensureFile } from '../kit/files.ts';
import { MissingFailure } from '../kit/missing.ts';
import { defineModule } from '../kit/module.ts';
import { TextFile } from '../kit/text-file.ts';
import { readForEdit } from './support/edit-file.ts';
import { findCodec, type Codec } from './support/encodings.ts';
import { applyXml } from './support/xml/apply.ts';

const CHILDREN = 'Each is a name, `{name: text}`, or `{name: {attribute: value, _: [children]}}`.';

function codecOf(bytes: Buffer): Codec {
  const head = bytes.toString('latin1', 0, 200);
  if (/^(\xff\xfe|\xfe\xff)/.test(head)) return findCodec('utf-16');
  const declared = /^<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)/.exec(head)?.[1];
  // A declaration that can be read as ASCII is not in UTF-16, whatever it says.
  return findCodec(declared === undefined || /^utf-?16/i.test(declared) ? 'utf-8' : declared);
}

/** A file's text with plain newlines and no byte order mark, and the way back. */
function open(bytes: Buffer): { text: string; encode(text: string): Buffer } {
  const codec = codecOf(bytes);
  const file = new TextFile(codec.decode(bytes));
  return {
    text: file.text.slice(file.bom.length).replaceAll('\r\n', '\n'),
    encode(text) {
      const { lines, endings } = new TextFile(text);
      const whole = file.render(lines);
      return codec.encode(
        endings.at(-1) === ''
          ? whole.replace(/\r?\n$/, '')
          : whole.replace(/(?<!\n)$/, file.newline),
      );
    },
  };
}

export default defineModule({
  name: 'xml',
  collection: 'community.general',
  summary: 'Reads or edits the parts of an XML document that an XPath selects.',
  notes: [
    'A file keeps its declaration, its encoding and the spelling of what the edit does not ' +
      'touch. Ansible writes all of it anew.',
    'As in Ansible, `add_children` adds on every run. ' +
      'A document that uses entities of its own is refused.',
  ],
  options: {
    path: { type: 'path', aliases: ['dest', 'file'], doc: 'The file.' },
    xmlstring: { type: 'str', doc: 'A document to work on, in place of a file.' },
    xpath: { type: 'str', doc: 'What to work on. A simple path that matches nothing is created.' },
    namespaces: { type: 'dict', doc: 'The prefixes that `xpath` uses, each with its URI.' },
    state: {
      type: 'str',
      default: 'present',
      choices: ['absent', 'present'],
      aliases: ['ensure'],
      doc: 'Whether it should be there.',
    },
    attribute: { type: 'str', doc: 'The attribute that `value` is for.' },
    value: { type: 'str', doc: 'The text of the element, or the value of the attribute.' },
    add_children: { type: 'list', elements: 'raw', doc: `Elements to add. ${CHILDREN}` },
    set_children: {
      type: 'list',
      elements: 'raw',
      doc: `Elements in place of the present children. ${CHILDREN}`,
    },
    input_type: {
      type: 'str',
      default: 'yaml',
      choices: ['xml', 'yaml'],
      doc: 'With `xml`, each child is markup.',
    },
    insertbefore: {
      type: 'bool',
      default: false,
      doc: 'Add the children before the first match, not inside it.',
    },
    insertafter: {
      type: 'bool',
      default: false,
      doc: 'Add the children after the last match, not inside it.',
    },
    count: { type: 'bool', default: false, doc: 'Only count the matches.' },
    print_match: { type: 'bool', default: false, doc: 'Only give the path of each match.' },
    content: {
      type: 'str',
      choices: ['attribute', 'text'],
      doc: 'Only give the attributes or the text of each match.',
    },
    pretty_print: { type: 'bool', default: false, doc: 'Indent the whole document.' },
    strip_cdata_tags: { type: 'bool', default: false, doc: 'Write CDATA sections as plain text.' },
    backup: WRITE_OPTIONS.backup,
  },
  rules: {
    requiredOneOf: [['path', 'xmlstring']],
    mutuallyExclusive: [
      ['path', 'xmlstring'],
      ['add_children', 'content', 'set_children', 'value'],
      ['insertbefore', 'insertafter'],
    ],
    requiredBy: {
      add_children: ['xpath'],
      content: ['xpath'],
      set_children: ['xpath'],
      value: ['xpath'],
    },
    requiredIf: [
      ['count', true, ['xpath']],
      ['print_match', true, ['xpath']],
    ],
  },
  returns: {
    count: 'How many nodes matched.',
    matches: 'What `content` or `print_match` found.',
    xmlstring: 'The resulting document, if one was given so.',
    actions: 'The `xpath`, `namespaces` and `state`.',
    backup_file: 'The backup, if one was made.',
  },
  *plan(options, task) {
    const { path, xmlstring = '', xpath, state } = options;
    if (
      state === 'present' &&
      options.attribute !== undefined &&
      options.value === undefined &&
      !options.content
    ) {
      throw new ModuleFailure("missing parameter(s) required by 'attribute': value");
    }
    const namespaces = Object.fromEntries(
      options.namespaces?.entries().map(([key, uri]) => [str(key), str(uri)]) ?? [],
    );
    const request = { ...options, namespaces };
    const actions = { xpath, namespaces, state };
    if (path === undefined) {
      const { edited, normalised, answer } = applyXml(xmlstring, 'xml_string', request);
      return { actions, ...answer, xmlstring: normalised, changed: edited !== xmlstring };
    }
    const bytes = readForEdit(path);
    if (!bytes) throw new MissingFailure(`The target XML source '${path}' does not exist.`);
    const file = open(bytes);
    const { edited, answer } = applyXml(file.text, path, request);
    if (!answer)
      yield* ensureFile(task, path, edited === file.text ? bytes : file.encode(edited), options);
    return { actions, ...answer };
  },
});
