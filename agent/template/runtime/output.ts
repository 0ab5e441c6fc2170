import { Dict } from '../../values/dict.ts';
import { checkLimit } from '../../values/limits.ts';
import { parseLiteral } from '../../values/literal.ts';
import { str } from '../../values/repr.ts';
import { decodeBytes } from '../../values/text.ts';
import { Float, OctalInt, PyObject, Tuple, type Value } from '../../values/value.ts';
import { OMIT } from '../omit.ts';
import { finalize, type OnUndefined } from './finalize.ts';
import { deepCopy } from './mutation.ts';
import { unroll } from './sequences.ts';
import { Absent, requireDefined } from './undefined.ts';

/**
 * What output becomes: always text, as in a file; a list, a dict or a bool where it looks like one,
 * as in YAML; any value that it looks like, as with `jinja2_native`; or, from 2.19, the value
 * itself if one is all that was printed.
 */
export type Typing = 'text' | 'classic' | 'native' | 'values';

const STRING_OR_JSON_WORD =
  /"[^"\\]*(?:\\.[^"\\]*)*"|'[^'\\]*(?:\\.[^'\\]*)*'|\b(?:true|false|null)\b/gs;
const PYTHON_WORDS: Record<string, string> = { true: 'True', false: 'False', null: 'None' };

/** Collects what a template, a macro or a `set` block prints. */
export class Output {
  private pieces = 0;
  private text = '';
  /** The first piece stays a value until a second comes: it may be the whole result. */
  private first: Value = null;
  private firstStaysText = false;

  /**
   * @param onUndefined what to print for an undefined value, with native values; unless given, it
   * is an error
   */
  constructor(
    private readonly typing: Typing,
    private readonly onUndefined?: OnUndefined,
  ) {}

  /**
   * @param staysText whether it is a string that is never read as data, such as the result of
   * `to_json`
   */
  write(printed: Value, staysText = false): void {
    if (this.typing === 'values' && printed === null) return;
    const value = this.typing === 'values' ? printed : unroll(printed);
    if (this.typing !== 'values') requireDefined(value);
    if (++this.pieces === 1 && this.typing !== 'text') {
      this.first = value;
      this.firstStaysText = staysText;
      return;
    }
    if (this.pieces === 2 && this.typing !== 'text') this.text = this.textOf(this.first);
    this.text += this.textOf(value);
    checkLimit('characters', this.text.length);
  }

  toString(): string {
    return this.pieces === 1 && this.typing !== 'text' ? this.textOf(this.first) : this.text;
  }

  result(): Value {
    const { first, typing } = this;
    const lone = this.pieces === 1;
    if (typing === 'values') return this.pieces > 1 ? this.text : first;
    if (typing === 'text' || (lone && this.firstStaysText)) return this.toString();
    if (typing === 'native') {
      if (this.pieces === 0) return null;
      return lone && typeof first !== 'string' && !(first instanceof Absent)
        ? first
        : readNative(this.toString());
    }
    // Printing such a value and reading it back would give such a copy, but for an octal mode.
    const container = first instanceof Dict || (Array.isArray(first) && !(first instanceof Tuple));
    if (lone && (first instanceof OctalInt || (container && isLiteral(first))))
      return deepCopy(first);
    return readClassic(this.toString());
  }

  private textOf(value: Value): string {
    if (this.typing === 'values') return printedText(value, this.onUndefined);
    if (value === null && this.typing !== 'native') return '';
    return Buffer.isBuffer(value) ? decodeBytes(value) : str(value);
  }
}

/** A native value as a part of a text. */
export function printedText(value: Value, onUndefined?: OnUndefined): string {
  if (typeof value === 'string') return value;
  const final = finalize(value, { onUndefined, isPrinted: true });
  if (final === null || final === OMIT) return '';
  return Buffer.isBuffer(final) ? decodeBytes(final) : str(final);
}

function isLiteral(value: Value): boolean {
  if (Array.isArray(value)) return value.every(isLiteral);
  if (value instanceof Dict)
    return value.keys().every(isLiteral) && value.values().every(isLiteral);
  return value instanceof Float ? Number.isFinite(value.value) : !(value instanceof PyObject);
}

function readClassic(text: string): Value {
  if (text === 'True' || text === 'False') return text === 'True';
  if (!text.startsWith('[') && !text.startsWith('{')) return text;
  return (
    parseLiteral(text.replace(STRING_OR_JSON_WORD, (word) => PYTHON_WORDS[word] ?? word)) ?? text
  );
}

function readNative(text: string): Value {
  const value = /^[ \t]/.test(text) ? undefined : parseLiteral(text);
  if (typeof value === 'string') return text.charAt(0) + value + text.charAt(0);
  return value === undefined ? text : value;
}
