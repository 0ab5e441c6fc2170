import { spawn } from 'node:child_process';
import { closeSync, constants, openSync, read, readSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { writeFully } from '../host/content.ts';
import { killTree } from '../host/process-tree.ts';
import { runProgramSync } from '../host/programs.ts';
import { removeScratch, scratchFolder } from '../host/temporary.ts';
import { KedgeError } from '../values/errors.ts';

const NEWLINE = 0x0a;

/**
 * Both ends of a pipe. Node makes none that block, so it is a named one, whose name is then
 * removed.
 */
function openPipe(path: string): { reader: number; writer: number } {
  const both = openSync(path, constants.O_RDWR);
  const ends = {
    reader: openSync(path, constants.O_RDONLY),
    writer: openSync(path, constants.O_WRONLY),
  };
  closeSync(both);
  return ends;
}

/** Lines to and from a child process, on its descriptors 3 and 4. */
export class Channel {
  private readonly reader: number;
  private readonly writer: number;
  private readonly pid: number | undefined;
  private readonly chunk = Buffer.alloc(1 << 16);

  constructor([program = '', ...args]: readonly string[]) {
    const folder = scratchFolder();
    const paths = [join(folder, 'in'), join(folder, 'out')] as const;
    const { rc, stderr } = runProgramSync(['mkfifo', ...paths]);
    if (rc !== 0) throw new KedgeError(`Cannot make a pipe to Python: ${stderr.trim()}`);
    const input = openPipe(paths[0]);
    const output = openPipe(paths[1]);
    removeScratch(folder);
    const child = spawn(program, args, { stdio: ['ignore', 2, 2, input.reader, output.writer] });
    child.on('error', () => {}).unref();
    this.pid = child.pid;
    [input.reader, output.writer].forEach((descriptor) => closeSync(descriptor));
    this.reader = output.reader;
    this.writer = input.writer;
  }

  /**
   * Sends a line and gives the answer, or undefined if the child has ended. It blocks, as templates
   * must.
   */
  exchange(line: string): string | undefined {
    if (!this.send(line)) return undefined;
    const parts: Buffer[] = [];
    while (parts.at(-1)?.at(-1) !== NEWLINE) {
      const count = readSync(this.reader, this.chunk);
      if (count === 0) return undefined;
      parts.push(Buffer.from(this.chunk.subarray(0, count)));
    }
    return Buffer.concat(parts).toString();
  }

  /** The same, while timers go on. */
  async exchangeAsync(line: string): Promise<string | undefined> {
    if (!this.send(line)) return undefined;
    const parts: Buffer[] = [];
    while (parts.at(-1)?.at(-1) !== NEWLINE) {
      const { bytesRead } = await promisify(read)(
        this.reader,
        this.chunk,
        0,
        this.chunk.length,
        null,
      );
      if (bytesRead === 0) return undefined;
      parts.push(Buffer.from(this.chunk.subarray(0, bytesRead)));
    }
    return Buffer.concat(parts).toString();
  }

  kill(): void {
    if (this.pid !== undefined) killTree(this.pid);
  }

  close(): void {
    [this.reader, this.writer].forEach((descriptor) => closeSync(descriptor));
  }

  private send(line: string): boolean {
    try {
      writeFully(this.writer, Buffer.from(`${line}\n`));
      return true;
    } catch {
      return false;
    }
  }
}
