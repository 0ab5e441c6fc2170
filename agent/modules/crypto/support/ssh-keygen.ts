import { join } from 'node:path';
import { readBytes, readText } from '../../../host/files.ts';
import type { ProgramResult } from '../../../host/programs.ts';
import { writeScratch } from '../../../host/scratch-files.ts';
import { removeScratch, scratchFolder } from '../../../host/temporary.ts';
import { programFailure } from '../../kit/commands.ts';
import type { Task } from '../../kit/task.ts';

export interface KeyPair {
  privateKey: Buffer;
  /** As a line of a .pub file. */
  publicKey: string;
}

/**
 * ssh-keygen, on a private copy of a key: it refuses one that others can read, and writes in place.
 */
export class SshKeygen {
  private readonly folder = scratchFolder();
  private readonly path = join(this.folder, 'key');

  constructor(
    private readonly task: Task,
    private readonly passphrase: string,
  ) {}

  /**
   * With no terminal, ssh-keygen reads a passphrase from its input, where other users cannot see
   * it.
   */
  private run(args: string[], passphrase = this.passphrase): Promise<ProgramResult> {
    const argv = [
      'setsid',
      '--wait',
      this.task.requireProgram('ssh-keygen'),
      '-q',
      '-f',
      this.path,
      ...args,
    ];
    const env = { SSH_ASKPASS_REQUIRE: 'never', DISPLAY: undefined, WAYLAND_DISPLAY: undefined };
    return this.task.probe(argv, { input: `${passphrase}\n${passphrase}\n`, env });
  }

  private async change(what: string, args: string[]): Promise<Buffer> {
    const result = await this.run(args);
    if (result.rc !== 0) throw programFailure(`Could not ${what}`, result);
    return readBytes(this.path) ?? Buffer.alloc(0);
  }

  /**
   * Undefined if the key is broken, or if its passphrase, or its lack of one, is not the wanted
   * one.
   */
  async open(privateKey: Buffer): Promise<KeyPair | undefined> {
    writeScratch(this.path, privateKey, 0o600);
    if (this.passphrase !== '' && (await this.run(['-y'], '')).rc === 0) return undefined;
    const { rc, stdout } = await this.run(['-y']);
    return rc === 0 ? { privateKey, publicKey: stdout.trim() } : undefined;
  }

  /** The key that was opened, with another comment. */
  recomment(comment: string): Promise<Buffer> {
    return this.change('change the comment', ['-c', '-C', comment]);
  }

  async generate(args: string[]): Promise<KeyPair> {
    removeScratch(this.path);
    const privateKey = await this.change('make the key', args);
    return { privateKey, publicKey: readText(`${this.path}.pub`)?.trim() ?? '' };
  }

  close(): void {
    removeScratch(this.folder);
  }
}
