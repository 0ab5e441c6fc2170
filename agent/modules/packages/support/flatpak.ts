import type { Fields } from '../../../values/convert.ts';
import type { SyncPlan } from '../../kit/module.ts';
import type { Options, OptionValues } from '../../kit/options.ts';
import type { Task } from '../../kit/task.ts';
import { commit, query, type PackageChange } from './transaction.ts';

export const FLATPAK_OPTIONS = {
  method: {
    type: 'str',
    default: 'system',
    choices: ['system', 'user'],
    doc: "The host's installation, or the user's.",
  },
  executable: { type: 'path', default: 'flatpak', doc: 'The flatpak program.' },
} as const satisfies Options;

/** One installation of Flatpak. */
export class Flatpak {
  /** The result's fields for the last command that changed something. */
  lastRun: Fields = {};

  constructor(
    private readonly task: Task,
    private readonly options: OptionValues<typeof FLATPAK_OPTIONS>,
  ) {}

  private commandLine([command = '', ...args]: string[]): string[] {
    return [this.options.executable, command, `--${this.options.method}`, ...args];
  }

  /**
   * The rows of a listing, each split into its columns. In check mode, flatpak itself may be yet to
   * come.
   */
  async table(...args: string[]): Promise<string[][]> {
    if (this.task.checkMode && !this.task.findProgram(this.options.executable)) return [];
    const output = await query(this.task, { argv: this.commandLine(args) });
    return output
      .split('\n')
      .filter((row) => row.trim() !== '')
      .map((row) => row.split('\t'));
  }

  *change(args: string[], changes: PackageChange[]): SyncPlan {
    const argv = this.commandLine(args);
    const result = yield* commit(this.task, { argv, changes });
    if (result) this.lastRun = { command: argv.join(' '), ...result };
  }
}
