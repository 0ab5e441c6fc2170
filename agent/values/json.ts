import { behaves } from './behaviours.ts';
import { compare } from './compare.ts';
import { Dict } from './dict.ts';
import { KedgeError, type Position } from './errors.ts';
import { floatRepr, str } from './repr.ts';
import { placeOf } from './source-text.ts';
import { decodeBytes } from './text.ts';
import { Float, int, OctalInt, PyObject, Unsafe, Vaulted, type Value } from './value.ts';
import { recordPositions } from './yaml/positions.ts';

export class JsonError extends KedgeError {}

export interface ParseOptions {
  /**
   * Reads `{"__ansible_vault": ...}` and `{"__ansible_unsafe": ...}` as Ansible's files and
   * inventories mean them.
   */
  tagged?: boolean;
  /** Where given, the places of objects are kept for `positionOf`. */
  file?: string;
  /** Lets strings hold tabs and line breaks that are not escaped. */
  controlCharacters?: boolean;
}

const DEEPEST = 1000;
const NUMBER = /-?(?:0|[1-9]\d*)(\.\d+)?([eE][-+]?\d+)?/y;
const STRING_END = /["\\\0-\x1f]/g;
const WORDS: readonly (readonly [string, Value])[] = [
  ['true', true],
  ['false', false],
  ['null', null],
  ['NaN', new Float(NaN)],
  ['Infinity', new Float(Infinity)],
  ['-Infinity', new Float(-Infinity)],
];

/**
 * JSON.parse would lose the order of number keys, the digits of big ints, and what sets 1.0 apart
 * from 1.
 */
class JsonReader {
  private at = 0;
  private line = 1;
  private lineStart = 0;

  constructor(
    private readonly text: string,
    private readonly options: ParseOptions,
  ) {}

  document(): Value {
    const value = this.value(0);
    if (this.peek() !== undefined) this.fail('Extra data');
    return value;
  }

  private fail(problem: string, at = this.at): never {
    const { line, column } = placeOf(this.text, at);
    throw new JsonError(`${problem}: line ${line} column ${column} (char ${at})`);
  }

  private peek(): string | undefined {
    for (; ; this.at++) {
      const char = this.text[this.at];
      if (char === '\n') {
        this.line++;
        this.lineStart = this.at + 1;
      } else if (char !== ' ' && char !== '\t' && char !== '\r') return char;
    }
  }

  private accept(char: string): boolean {
    if (this.peek() !== char) return false;
    this.at++;
    return true;
  }

  private value(depth: number): Value {
    if (depth > DEEPEST) this.fail(`Nested more than ${DEEPEST} levels deep`);
    const char = this.peek();
    if (char === '"') return this.string();
    if (char === '{') return this.object(depth + 1);
    if (char === '[') return this.array(depth + 1);
    NUMBER.lastIndex = this.at;
    const number = NUMBER.exec(this.text);
    if (number) {
      this.at = NUMBER.lastIndex;
      if (number[1] ?? number[2]) return new Float(Number(number[0]));
      return number[0].length < 16 ? Number(number[0]) + 0 : int(BigInt(number[0]));
    }
    const [word, value] =
      WORDS.find(([text]) => this.text.startsWith(text, this.at)) ?? this.fail('Expecting value');
    this.at += word.length;
    return value;
  }

  private string(): string {
    const start = this.at;
    let escaped = false;
    for (STRING_END.lastIndex = start + 1; ; escaped = true) {
      const found = STRING_END.exec(this.text) ?? this.fail('Unterminated string starting at');
      if (found[0] === '"') break;
      if (found[0] === '\\') STRING_END.lastIndex++;
      else if (!this.options.controlCharacters)
        this.fail('Invalid control character at', found.index);
    }
    const end = STRING_END.lastIndex;
    const quoted = this.text.slice(start, end);
    try {
      const text = escaped
        ? (JSON.parse(quoted.replace(/[\0-\x1f]/g, escapeCharacter)) as string)
        : quoted.slice(1, -1);
      this.at = end;
      return text;
    } catch {
      return this.fail('Invalid \\escape');
    }
  }

  private array(depth: number): Value {
    const items: Value[] = [];
    this.at++;
    if (this.accept(']')) return items;
    do items.push(this.value(depth));
    while (this.accept(','));
    return this.accept(']') ? items : this.fail("Expecting ',' delimiter");
  }

  private object(depth: number): Value {
    const dict = new Dict();
    const { file, tagged } = this.options;
    if (file)
      recordPositions(
        dict,
        { file, line: this.line, column: this.at - this.lineStart + 1 },
        NO_MEMBERS,
      );
    this.at++;
    if (this.accept('}')) return dict;
    do {
      if (this.peek() !== '"') this.fail('Expecting property name enclosed in double quotes');
      const key = this.string();
      if (!this.accept(':')) this.fail("Expecting ':' delimiter");
      dict.set(key, this.value(depth));
    } while (this.accept(','));
    if (!this.accept('}')) this.fail("Expecting ',' delimiter");
    return tagged ? untag(dict) : dict;
  }
}

const NO_MEMBERS: ReadonlyMap<Value, Position> = new Map();

function untag(dict: Dict): Value {
  const vault = dict.get('__ansible_vault');
  const unsafe = dict.get('__ansible_unsafe');
  if (typeof vault === 'string') return new Vaulted(vault);
  return unsafe === undefined ? dict : new Unsafe(unsafe);
}

/** Python's `json.loads`. Throws a JsonError. */
export function parseJson(text: string, options: ParseOptions = {}): Value {
  return new JsonReader(text, options).document();
}

export interface JsonOptions {
  indent?: number | string;
  sortKeys?: boolean;
  /** Default: true. */
  ensureAscii?: boolean;
  /** Between items, and after a key. */
  separators?: readonly [string, string];
  /** Leaves out a key that JSON cannot have, instead of writing it as text. */
  skipKeys?: boolean;
  /** Default: true. */
  allowNan?: boolean;
}

/** Python's `json.dumps`, byte for byte. */
export function dumpJson(root: Value, options: JsonOptions = {}): string {
  const step =
    typeof options.indent === 'number' ? ' '.repeat(Math.max(options.indent, 0)) : options.indent;
  const [comma, colon] = options.separators ?? [step === undefined ? ', ' : ',', ': '];
  const quote = options.ensureAscii === false ? quoteUnicode : quoteAscii;

  function write(value: Value, margin: string): string {
    if (typeof value === 'string') return quote(value);
    if (typeof value !== 'object' || value === null) return String(value);
    if (value instanceof OctalInt) return String(value.value);
    if (value instanceof Float) return writeFloat(value.value, options);
    if (Buffer.isBuffer(value)) return quote(decodeBytes(value));
    if (value instanceof PyObject) return write(simplified(value), margin);
    const inner = step === undefined ? '' : margin + step;
    const parts = Array.isArray(value)
      ? value.map((item) => write(item, inner))
      : members(value, inner);
    const body = parts.length === 0 ? '' : inner + parts.join(comma + inner) + margin;
    return Array.isArray(value) ? `[${body}]` : `{${body}}`;
  }

  function members(dict: Dict, margin: string): string[] {
    const entries = options.skipKeys
      ? dict.entries().filter(([key]) => isJsonKey(key))
      : dict.entries();
    return (options.sortKeys ? sortedByKey(entries) : entries).map(([key, item]) => {
      const name = typeof key === 'string' || !isJsonKey(key) ? str(key) : write(key, '');
      return quote(name) + colon + write(item, margin);
    });
  }

  return write(root, step === undefined ? '' : '\n');
}

/** Keys of several types have no order of their own. */
function sortedByKey(entries: [Value, Value][]): [Value, Value][] {
  try {
    return entries.toSorted(([a], [b]) => compare(a, b));
  } catch (error) {
    if (!(error instanceof KedgeError)) throw error;
    return behaves('keysSortAsText')
      ? entries.toSorted(([a], [b]) => compare(str(a), str(b)))
      : entries;
  }
}

function isJsonKey(key: Value): boolean {
  return typeof key !== 'object' || key === null || key instanceof Float || key instanceof OctalInt;
}

function simplified(value: PyObject): Value {
  if (value.simplify) return value.simplify();
  if (value instanceof Vaulted) return new Dict([['__ansible_vault', value.ciphertext]]);
  throw new KedgeError(`Object of type ${value.typeName} is not JSON serializable`);
}

function writeFloat(value: number, { allowNan }: JsonOptions): string {
  if (Number.isFinite(value)) return floatRepr(value);
  if (allowNan === false) throw new KedgeError('Out of range float values are not JSON compliant');
  return String(value);
}

function quoteAscii(text: string): string {
  return JSON.stringify(text).replace(
    /[^ -~]/g,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** Unlike JSON.stringify, it leaves alone the lone surrogates that stand for undecodable bytes. */
function quoteUnicode(text: string): string {
  return `"${text.replace(/["\\\0-\x1f]/g, escapeCharacter)}"`;
}

function escapeCharacter(char: string): string {
  return JSON.stringify(char).slice(1, -1);
}
