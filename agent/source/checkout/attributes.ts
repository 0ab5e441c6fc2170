// The part of .gitattributes that makes a checked-out file differ from its blob.
import { matchesGlob } from '../../values/glob.ts';

export interface AttributeRule {
  /** The folder of the file that the rule is in, ending in a slash unless it is the top. */
  readonly folder: string;
  readonly pattern: string;
  readonly values: Readonly<Record<string, string | boolean | undefined>>;
}

export type Attributes = AttributeRule['values'];

/** git looks at this many bytes to tell text from binary data. */
const SNIFFED_BYTES = 8000;

function valueOf(word: string): [string, string | boolean | undefined] {
  if (word === 'binary') return ['text', false];
  if (/^[-!]/.test(word)) return [word.slice(1), word.startsWith('-') ? false : undefined];
  const [name = '', value] = word.split('=');
  return [name, value ?? true];
}

function escaped(_all: string, char: string): string {
  return '*?['.includes(char) ? `[${char}]` : char;
}

export function parseAttributes(text: string, folder: string): AttributeRule[] {
  return text.split('\n').flatMap((line) => {
    const [, quoted, bare, rest = ''] =
      /^\s*(?:"((?:[^"\\]|\\.)*)"|([^#\s]\S*))(.*)/.exec(line) ?? [];
    // `git lfs track` writes a space as this class.
    const pattern = (bare ?? quoted?.replace(/\\(.)/g, '$1'))
      ?.replaceAll('[[:space:]]', '[ \t]')
      .replace(/\\(.)/g, escaped);
    const values = Object.fromEntries(rest.trim().split(/\s+/).map(valueOf));
    return pattern === undefined ? [] : [{ folder, pattern, values }];
  });
}

export function changesContent(attributes: Attributes): boolean {
  return (
    (attributes.eol === 'crlf' && attributes.text !== false) ||
    attributes.ident === true ||
    typeof attributes['working-tree-encoding'] === 'string'
  );
}

function matchesParts([first, ...rest]: string[], names: string[]): boolean {
  if (first === undefined) return names.length === 0;
  if (first === '**')
    return names.some((_, at) => rest.length === 0 || matchesParts(rest, names.slice(at)));
  return (
    names[0] !== undefined && matchesGlob(names[0], first) && matchesParts(rest, names.slice(1))
  );
}

export function attributesOf(path: string, rules: readonly AttributeRule[]): Attributes {
  const matching = rules.filter(({ folder, pattern }) => {
    const parts = pattern.includes('/') ? pattern.replace(/^\//, '').split('/') : ['**', pattern];
    return matchesParts(parts, path.slice(folder.length).split('/'));
  });
  return Object.fromEntries(matching.flatMap(({ values }) => Object.entries(values)));
}

/** A blob as git would write it out. Undefined for an encoding that kedge cannot write. */
export function convert(blob: Buffer, id: string, attributes: Attributes): Buffer | undefined {
  let text = blob.toString('latin1');
  if (attributes.ident === true) text = text.replace(/\$Id(:[^$\n]*)?\$/g, () => `$Id: ${id} $`);
  const leftAlone =
    attributes.text === 'auto' &&
    (blob.subarray(0, SNIFFED_BYTES).includes(0) || text.includes('\r'));
  if (attributes.eol === 'crlf' && attributes.text !== false && !leftAlone)
    text = text.replace(/\r?\n/g, '\r\n');
  const bytes = Buffer.from(text, 'latin1');
  const encoding = attributes['working-tree-encoding'];
  if (typeof encoding !== 'string' || /^utf-?8$/i.test(encoding)) return bytes;
  const [known, order, mark] = /^utf-?16(le|be)?(-bom)?$/i.exec(encoding) ?? [];
  if (known === undefined) return undefined;
  const wide = Buffer.from((mark || !order ? '\ufeff' : '') + bytes.toString(), 'utf16le');
  return order?.toLowerCase() === 'be' ? wide.swap16() : wide;
}
