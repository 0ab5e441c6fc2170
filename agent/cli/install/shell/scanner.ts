import { KedgeError, type Position } from '../../../values/errors.ts';

/** A place in the text of a script. */
export class Scanner {
  at = 0;
  private counted = { at: 0, lines: 0 };

  constructor(
    readonly text: string,
    readonly start: Position,
  ) {}

  get isAtEnd(): boolean {
    return this.at >= this.text.length;
  }

  get line(): number {
    const passed = this.text.slice(this.counted.at, this.at);
    this.counted = { at: this.at, lines: this.counted.lines + passed.split('\n').length - 1 };
    return (this.start.line ?? 1) + this.counted.lines;
  }

  /** The pattern must be sticky. */
  peek(pattern: RegExp): RegExpExecArray | undefined {
    pattern.lastIndex = this.at;
    return pattern.exec(this.text) ?? undefined;
  }

  take(pattern: RegExp): RegExpExecArray | undefined {
    const match = this.peek(pattern);
    this.at += match?.[0].length ?? 0;
    return match;
  }

  expect(pattern: RegExp, what: string): RegExpExecArray {
    return this.take(pattern) ?? this.fail(`${what} is missing`);
  }

  fail(problem: string): never {
    throw new KedgeError(problem, { position: { file: this.start.file, line: this.line } });
  }
}
