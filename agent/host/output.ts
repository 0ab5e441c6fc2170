// A program's output is held in memory, so it has a limit.
import { KedgeError } from '../values/errors.ts';
import { decodeBytes } from '../values/text.ts';

/**
 * Of both streams together. A result may be printed as JSON, which must still fit in one string.
 */
export const MOST_OUTPUT = 32 << 20;
/** For what a module only parses, such as a package list. */
export const MOST_PARSED_OUTPUT = 256 << 20;
/**
 * Past its limit a program is left to finish, since half of its work may be worse than all. Past
 * this it is ended.
 */
const ENDLESS = 1 << 30;

export class OutputError extends KedgeError {
  constructor(
    program: string,
    limit: number,
    readonly rc: number,
  ) {
    super(`'${program}' printed more than ${limit >> 20} MB, which is the most that kedge keeps`, {
      hint: 'Send its output to a file or to /dev/null.',
    });
  }
}

export class Output {
  private chunks: Record<'stdout' | 'stderr', Buffer[]> = { stdout: [], stderr: [] };
  private bytes = 0;

  /** `end` is called once, if the program seems never to stop printing. */
  constructor(
    private readonly end: () => void,
    private readonly limit = MOST_OUTPUT,
  ) {}

  add(stream: 'stdout' | 'stderr', chunk: Buffer): void {
    const wasEndless = this.bytes > ENDLESS;
    this.bytes += chunk.length;
    if (this.bytes <= this.limit) this.chunks[stream].push(chunk);
    else this.chunks = { stdout: [], stderr: [] };
    if (this.bytes > ENDLESS && !wasEndless) this.end();
  }

  /** Throws if there was too much. */
  result(program: string, rc: number): { rc: number; stdout: string; stderr: string } {
    if (this.bytes > this.limit) throw new OutputError(program, this.limit, rc);
    const { stdout, stderr } = this.chunks;
    return {
      rc,
      stdout: decodeBytes(Buffer.concat(stdout)),
      stderr: decodeBytes(Buffer.concat(stderr)),
    };
  }
}
