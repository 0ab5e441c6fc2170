import { spawn } from 'node:child_process';
import { closeSync, constants, openSync, readSync } from 'node:fs';
import { join } from 'node:path';
import { writeFully } from '../host/content.ts';
import { runProgramSync } from '../host/programs.ts';
import { removeScratch, scratchFolder } from '../host/temporary.ts';
import { KedgeError } from '../values/errors.ts';

/** Both ends of a pipe. Node makes none that block, so it is a named one, whose name is then removed. */
function openPipe(path: string): { reader: number; writer: number } {
  const both = openSync(path, constants.O_RDWR);
  const ends = { reader: openSync(path, constants.O_RDONLY), writer: openSync(path, constants.O_WRONLY) };
  closeSync(both);
  return ends;
}

/** Lines to and from a child process, on its descriptors 3 and 4. Reading blocks, since templates cannot wait. */
export class Channel {
  private readonly reader: number;
  private readonly writer: number;
  private readonly chunk = Buffer.alloc(1 << 16);

  constructor([program = '', ...args]: readonly string[]) {
    const folder = scratchFolder();
    const paths = [join(folder, 'in'), join(folder, 'out')] as const;
    const { rc, stderr } = runProgramSync(['mkfifo', ...paths]);
    if (rc !== 0) throw new KedgeError(`Cannot make a pipe to Python: ${stderr.trim()}`);
    const [input, output] = [openPipe(paths[0]), openPipe(paths[1])];
    removeScratch(folder);
    spawn(program, args, { stdio: ['ignore', 2, 2, input.reader, output.writer] })
      .on('error', () => {})
      .unref();
    [input.reader, output.writer].forEach((descriptor) => closeSync(descriptor));
    [this.reader, this.writer] = [output.reader, input.writer];
  }

  /** Sends a line and gives the answer, or undefined if the child has ended. */
  exchange(line: string): string | undefined {
    try {
      writeFully(this.writer, Buffer.from(`${line}\n`));
    } catch {
      return undefined;
    }
    const parts: Buffer[] = [];
    while (parts.at(-1)?.at(-1) !== 0x0a) {
      const count = readSync(this.reader, this.chunk);
      if (count === 0) return undefined;
      parts.push(Buffer.from(this.chunk.subarray(0, count)));
    }
    return Buffer.concat(parts).toString();
  }

  close(): void {
    [this.reader, this.writer].forEach((descriptor) => closeSync(descriptor));
  }
}
