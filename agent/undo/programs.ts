// Runs the programs of a reversal, as the user who made its step.
import { findUser } from '../host/accounts.ts';
import { digestContent } from '../host/digest.ts';
import {
  IN_ENGLISH,
  requireProgram,
  runProgramSync,
  type ProgramResult,
} from '../host/programs.ts';
import type { Look, UndoCommand } from '../host/undo.ts';
import { KedgeError } from '../values/errors.ts';
import { encodeText } from '../values/text.ts';
import type { Setting } from './journal.ts';

const PATH = '/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin';
/** Longer than systemd waits for a unit. */
const TIMEOUT_MS = 120_000;

export class UndoPrograms {
  /** A thousand rules are looked up in one listing. */
  private readonly outputs = new Map<string, { rc: number; lines: string[] }>();

  constructor(private readonly setting: Pick<Setting, 'user' | 'env'>) {}

  /** A digest of what a look shows. Its program runs once in the life of this object. */
  look({ argv, line }: Look): string {
    const key = JSON.stringify(argv);
    let output = this.outputs.get(key);
    if (!output) {
      const { rc, stdout } = this.run(argv);
      if (rc < 0) throw new KedgeError(`${argv[0]} did not answer`);
      output = { rc, lines: stdout.split('\n') };
      this.outputs.set(key, output);
    }
    const { rc, lines } = output;
    const shown = line === undefined ? [rc, ...lines] : lines.filter((each) => each === line);
    return digestContent(encodeText(shown.join('\n')), 'sha256').slice(0, 16);
  }

  carryOut({ argv, input, fallback }: UndoCommand): void {
    const { rc, stdout, stderr } = this.run(argv, input);
    if (rc === 0 || (fallback && this.run(fallback, input).rc === 0)) return;
    const reason = stderr.trim() || stdout.trim() || `exit code ${rc}`;
    throw new KedgeError(`${argv[0]} failed: ${reason.split('\n')[0]}`);
  }

  private run([name = '', ...args]: readonly string[], input?: string): ProgramResult {
    const { user, env: own } = this.setting;
    const account = user === undefined ? undefined : findUser(user);
    if (user !== undefined && !account) throw new KedgeError(`the user ${user} is gone`);
    const env = { PATH, HOME: account?.home ?? process.env.HOME, ...IN_ENGLISH, ...own };
    const options = { env, input, account, cwd: '/', timeoutMs: TIMEOUT_MS };
    return runProgramSync([requireProgram(name, env), ...args], options);
  }
}
