// YAML in the layout that `sops --decrypt` prints, so that a file which is made from it stays the
// same under kedge.
import { encodeText } from '../../values/text.ts';
import { resolvePlain } from './go-yaml.ts';
import type { Comment, Entry, List, Mapping, Node, Scalar } from './tree.ts';

const INDENT = 4;
const OLD_WORDS =
  /^(y|Y|yes|Yes|YES|n|N|no|No|NO|on|On|ON|off|Off|OFF|[-+]?\d[\d_]*(:[0-5]?\d)+(\.[\d_]*)?)$/;
const LOOSE_TIME = /^\d{4}-\d\d?-\d\d?([Tt ]\d\d?:\d\d?:\d\d?(\.\d+)?(Z|[-+]\d\d:\d\d)?)?$/;
const UNPRINTABLE = /[^\t\n -~\xa0-\u2027\u202a-\ud7ff\ue000-\ufefe\uff00-\ufffd]/u;
const NEEDS_QUOTES = /^([#,[\]{}&*!|>'"%@` ]|[-?:]( |$)|---|\.\.\.)|:( |$)| #| $/;
const ESCAPES: Readonly<Record<string, string>> = {
  '\0': '0',
  '\x07': 'a',
  '\b': 'b',
  '\t': 't',
  '\n': 'n',
  '\v': 'v',
  '\f': 'f',
  '\r': 'r',
  '\x1b': 'e',
  '"': '"',
  '\\': '\\',
  '\x85': 'N',
  '\u2028': 'L',
  '\u2029': 'P',
};

function escape(char: string): string {
  if (char in ESCAPES) return `\\${ESCAPES[char]}`;
  if (!UNPRINTABLE.test(char)) return char;
  const digits = (char.codePointAt(0) ?? 0).toString(16).toUpperCase();
  if (digits.length <= 2) return `\\x${digits.padStart(2, '0')}`;
  return digits.length <= 4 ? `\\u${digits.padStart(4, '0')}` : `\\U${digits.padStart(8, '0')}`;
}

function oneLine(text: string): string {
  const looksTyped =
    resolvePlain(text).kind !== 'str' || OLD_WORDS.test(text) || LOOSE_TIME.test(text);
  if (looksTyped || /[\t\n]/.test(text) || UNPRINTABLE.test(text))
    return `"${[...text].map(escape).join('')}"`;
  return NEEDS_QUOTES.test(text) ? `'${text.replaceAll("'", "''")}'` : text;
}

/** @param step how much deeper than its parent's line a block is indented */
function stringText(text: string, indent: number, step: number): string {
  if (!text.isWellFormed()) return `!!binary ${encodeText(text).toString('base64')}`;
  if (!text.includes('\n') || UNPRINTABLE.test(text) || / (\n|$)/.test(text)) return oneLine(text);
  const keeps = /(^|\n)\n$/.test(text) ? '+' : '';
  const header = `|${/^[ \t\n]/.test(text) ? step : ''}${text.endsWith('\n') ? keeps : '-'}`;
  const lines = text.replace(/\n$/, '').split('\n');
  return [header, ...lines.map((line) => line && ' '.repeat(indent) + line)].join('\n');
}

function floatInYaml(text: string): string {
  const special = { '+Inf': '.inf', '-Inf': '-.inf', NaN: '.nan' }[text];
  if (special !== undefined) return special;
  const [mantissa, exponent = ''] = Number(text).toExponential().split('e');
  const power = Number(exponent);
  return power >= -4 && power < 6
    ? text
    : `${mantissa}e${exponent[0]}${exponent.slice(1).padStart(2, '0')}`;
}

function scalarText({ kind, text }: Scalar, indent: number, step: number): string {
  if (kind === 'str') return stringText(text, indent, step);
  if (kind === 'float') return floatInYaml(text);
  if (kind === 'bool') return text.toLowerCase();
  return kind === 'null' ? 'null' : text;
}

function isBlock(node: Node): node is Mapping | List {
  return 'items' in node && node.items.some(({ kind }) => kind !== 'comment');
}

function inline(node: Node, indent: number, step: number): string {
  if ('items' in node) return node.kind === 'list' ? '[]' : '{}';
  return scalarText(node, indent, step);
}

function itemText(item: Entry | Comment | Node, indent: number): string {
  const margin = ' '.repeat(indent);
  if (item.kind === 'comment') return `${margin}#${item.text}\n`;
  if (item.kind !== 'entry') {
    if (!isBlock(item)) return `${margin}- ${inline(item, indent + 2, 2)}\n`;
    return `${margin}- ${blockText(item, indent + 2).slice(indent + 2)}`;
  }
  const key = item.key === '<<' ? '!!merge <<' : oneLine(item.key);
  const deeper = INDENT * (Math.floor(indent / INDENT) + 1);
  if (isBlock(item.value)) return `${margin}${key}:\n${blockText(item.value, deeper)}`;
  return `${margin}${key}: ${inline(item.value, deeper, deeper - indent)}\n`;
}

function blockText({ items }: Mapping | List, indent: number): string {
  return items.map((item) => itemText(item, indent)).join('');
}

export function emitYaml(documents: readonly Node[]): string {
  const texts = documents.map((node) =>
    isBlock(node) ? blockText(node, 0) : `${inline(node, INDENT, INDENT)}\n`,
  );
  return texts.join('---\n');
}
