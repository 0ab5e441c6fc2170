import { Dict } from './dict.ts';
import { KedgeError } from './errors.ts';
import { PySet } from './set.ts';
import { Float, int, tuple, type Value } from './value.ts';

const DEEPEST = 200;
const SPACE = /(?:[ \t\f]|\\\n)*/y;
const SPACE_AND_LINES = /(?:[ \t\f\r\n]|\\\n|#.*)*/y;
const STRING_START = /(rb|br|[rbu])?('''|"""|'|")/iy;
const RADIX_INTEGER = /0(?:x(?:_?[\da-f])+|o(?:_?[0-7])+|b(?:_?[01])+)/iy;
const DECIMAL = /(?:\d(?:_?\d)*(?:\.(?:\d(?:_?\d)*)?)?|\.\d(?:_?\d)*)(?:e[-+]?\d(?:_?\d)*)?/iy;
const WORD = /(?:True|False|None)\b|set\(\)/y;
const ESCAPE = /\\(?:([0-7]{1,3})|(x[\da-fA-F]{2}|u[\da-fA-F]{4}|U[\da-fA-F]{8})|([^]))/g;
const SHORT_ESCAPES: Record<string, string> = {
  a: '\x07',
  b: '\b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
  v: '\v',
  '\n': '',
};

/**
 * Undoes the backslash escapes of a Python string. One that Python does not know stays as it is.
 */
export function unescapePython(text: string, bytes = false): string {
  return text.replace(ESCAPE, (whole, octal?: string, hex?: string, char: string = '') => {
    if (octal) return String.fromCharCode(parseInt(octal, 8));
    if (bytes && /^\\u/i.test(whole)) return whole;
    const code = hex ? parseInt(hex.slice(1), 16) : undefined;
    if ((code ?? 0) > 0x10ffff || /[xuU]/.test(char))
      throw new KedgeError(`the escape ${whole} is not complete`);
    if (code !== undefined) return String.fromCodePoint(code);
    return SHORT_ESCAPES[char] ?? (`\\'"`.includes(char) ? char : whole);
  });
}

/**
 * Made once: most text that starts with a bracket is no literal, and a stack trace costs more than
 * the parse.
 */
let notLiteral: KedgeError | undefined;

class LiteralReader {
  private at = 0;
  private depth = 0;

  constructor(private readonly text: string) {}

  whole(): Value {
    this.match(SPACE_AND_LINES);
    const value = this.tupleOrValue(undefined);
    this.match(SPACE_AND_LINES);
    return this.at === this.text.length ? value : this.fail();
  }

  private fail(): never {
    throw (notLiteral ??= new KedgeError('not a Python literal'));
  }

  private match(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.text);
    if (found) this.at = pattern.lastIndex;
    return found;
  }

  private peek(): string | undefined {
    this.match(this.depth > 0 ? SPACE_AND_LINES : SPACE);
    return this.text[this.at];
  }

  private accept(char: string): boolean {
    if (this.peek() !== char) return false;
    this.at++;
    return true;
  }

  /** The items after the first, up to a closing bracket. */
  private more<Item>(first: Item, closer: string | undefined, read: () => Item): Item[] {
    const items = [first];
    while (this.accept(',') && this.peek() !== closer) items.push(read());
    return items;
  }

  private tupleOrValue(closer: string | undefined): Value {
    const first = this.value();
    return this.peek() === ',' ? tuple(this.more(first, closer, () => this.value())) : first;
  }

  private value(): Value {
    const char = this.peek();
    if (char === '[')
      return this.bracketed(']', [], () => this.more(this.value(), ']', () => this.value()));
    if (char === '(') return this.bracketed(')', tuple([]), () => this.tupleOrValue(')'));
    if (char === '{') return this.bracketed('}', new Dict(), () => this.dictOrSet());
    const word = this.match(WORD)?.[0];
    if (word) {
      if (word === 'set()') return new PySet([]);
      return word === 'None' ? null : word === 'True';
    }
    return this.strings() ?? this.number();
  }

  private bracketed(closer: string, empty: Value, read: () => Value): Value {
    this.at++;
    if (++this.depth > DEEPEST) this.fail();
    const value = this.peek() === closer ? empty : read();
    if (!this.accept(closer)) this.fail();
    this.depth--;
    return value;
  }

  private dictOrSet(): Value {
    const first = this.value();
    if (this.peek() !== ':') return new PySet(this.more(first, '}', () => this.value()));
    const entry = (key: Value): [Value, Value] => [
      key,
      this.accept(':') ? this.value() : this.fail(),
    ];
    return new Dict(this.more(entry(first), '}', () => entry(this.value())));
  }

  private number(): Value {
    const negative = this.accept('-');
    if (!negative) this.accept('+');
    this.peek();
    const radix = this.match(RADIX_INTEGER);
    const digits = (radix ?? this.match(DECIMAL) ?? this.fail())[0].replaceAll('_', '');
    if (!radix && /[.e]/i.test(digits))
      return new Float(negative ? -Number(digits) : Number(digits));
    if (/^0+[1-9]/.test(digits)) this.fail();
    return int(negative ? -BigInt(digits) : BigInt(digits));
  }

  /** Strings that follow each other are one. */
  private strings(): Value | undefined {
    let text = '';
    let bytes: boolean | undefined;
    for (let start = this.match(STRING_START); start; start = this.match(STRING_START)) {
      const [, prefix = '', quote = ''] = start;
      const body = this.stringBody(quote);
      if (bytes === !/b/i.test(prefix)) this.fail();
      bytes = /b/i.test(prefix);
      if (bytes && /[^\0-\x7f]/.test(body)) this.fail();
      text += /r/i.test(prefix) ? body : unescapePython(body, bytes);
      this.peek();
    }
    if (bytes === undefined) return undefined;
    return bytes ? Buffer.from(text, 'latin1') : text;
  }

  private stringBody(quote: string): string {
    const start = this.at;
    while (!this.text.startsWith(quote, this.at)) {
      const char = this.text[this.at];
      if (char === undefined || (quote.length === 1 && (char === '\n' || char === '\r')))
        this.fail();
      this.at += char === '\\' ? 2 : 1;
    }
    this.at += quote.length;
    return this.text.slice(start, this.at - quote.length);
  }
}

/** Python's `ast.literal_eval`; undefined where the text is no literal. */
export function parseLiteral(text: string): Value | undefined {
  try {
    return new LiteralReader(text).whole();
  } catch (error) {
    if (error instanceof KedgeError) return undefined;
    throw error;
  }
}
