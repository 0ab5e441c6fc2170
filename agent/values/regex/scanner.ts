import { RegexError, type SetMember } from './syntax.ts';

export const CONTROL_ESCAPES: Readonly<Record<string, number>> = {
  a: 7,
  b: 8,
  t: 9,
  n: 10,
  v: 11,
  f: 12,
  r: 13,
};
const HEX_LENGTHS: Readonly<Record<string, number>> = { x: 2, u: 4, U: 8 };

/** Reads the smallest parts of a pattern: characters, escapes and sets. */
export class Scanner {
  protected at = 0;

  constructor(protected readonly source: string) {}

  protected fail(problem: string, at = this.at): never {
    throw new RegexError(`${problem} at position ${at}`, {
      hint: `The regular expression is: ${this.source}`,
    });
  }

  protected accept(text: string): boolean {
    if (!this.source.startsWith(text, this.at)) return false;
    this.at += text.length;
    return true;
  }

  protected match(sticky: RegExp): RegExpExecArray | null {
    sticky.lastIndex = this.at;
    const found = sticky.exec(this.source);
    if (found) this.at = sticky.lastIndex;
    return found;
  }

  protected codePoint(): number {
    const code =
      this.source.codePointAt(this.at) ?? this.fail('bad escape (end of pattern)', this.at - 1);
    this.at += code > 0xffff ? 2 : 1;
    return code;
  }

  /** What follows a backslash, where that is a character or a category. */
  protected escapedMember(): SetMember {
    const start = this.at - 1;
    const octal = this.match(/[0-7]{1,3}/y)?.[0];
    let code = octal ? parseInt(octal, 8) : this.codePoint();
    if (octal && code > 0xff)
      this.fail(`octal escape value \\${octal} outside of range 0-0o377`, start);
    if (octal) return [code, code];
    const letter = String.fromCodePoint(code);
    if ('dDsSwW'.includes(letter)) return letter;
    if (letter === 'N')
      this.fail(
        'characters by name, \\N{...}, are not supported: write the character itself',
        start,
      );
    const length = HEX_LENGTHS[letter];
    if (length) {
      const digits = this.match(new RegExp(`[\\da-fA-F]{${length}}`, 'y'))?.[0];
      code = parseInt(digits ?? this.fail(`incomplete escape \\${letter}`, start), 16);
      if (code > 0x10ffff) this.fail(`bad escape \\${letter}${digits}`, start);
    } else if (/[a-zA-Z\d]/.test(letter))
      code = CONTROL_ESCAPES[letter] ?? this.fail(`bad escape \\${letter}`, start);
    return [code, code];
  }

  /** The members of a set, up to its closing bracket. */
  protected setMembers(start: number): SetMember[] {
    const members: SetMember[] = [];
    do {
      const from = this.at;
      const low = this.setMember(start);
      if (this.match(/-(?!\])/y)) {
        const high = this.setMember(start);
        if (typeof low === 'string' || typeof high === 'string' || high[0] < low[0]) {
          this.fail(`bad character range ${this.source.slice(from, this.at)}`, from);
        }
        members.push([low[0], high[0]]);
      } else members.push(low);
    } while (!this.accept(']'));
    return members;
  }

  private setMember(start: number): SetMember {
    if (this.at >= this.source.length) this.fail('unterminated character set', start);
    if (this.accept('\\')) return this.escapedMember();
    const code = this.codePoint();
    return [code, code];
  }
}
