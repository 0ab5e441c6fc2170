import type { ProgramResult } from '../../../host/programs.ts';
import { MissingFailure } from '../../kit/missing.ts';
import type { SyncPlan } from '../../kit/module.ts';
import type { Options } from '../../kit/options.ts';
import type { Task } from '../../kit/task.ts';
import { commit, query, type PackageChange } from './transaction.ts';

export const BREW_OPTIONS = {
  path: {
    type: 'path',
    default: '/usr/local/bin:/opt/homebrew/bin:/home/linuxbrew/.linuxbrew/bin',
    doc: 'The folders in which brew is sought before the PATH, with colons between.',
  },
} as const satisfies Options;

/** An installed formula or cask. */
export interface Keg {
  /** Every name that it answers to. */
  names: string[];
  version: string;
  isOutdated: boolean;
  isLinked: boolean;
  isCask: boolean;
}

/** The parts of `brew info --json=v2` that are read here. */
interface Info {
  formulae: {
    name: string;
    tap: string | null;
    aliases: string[];
    oldnames?: string[];
    installed: { version: string }[];
    linked_keg: string | null;
    outdated: boolean;
    pinned: boolean;
  }[];
  casks: { token: string; tap: string | null; installed: string | null; outdated: boolean }[];
}

/** A tap's repository is called homebrew-NAME, and either name may be given. */
export function shortName(name: string): string {
  return name.toLowerCase().replace(/^([^/]+)\/homebrew-/, '$1/');
}

function withTap(tap: string | null, names: string[]): string[] {
  return names.flatMap((name) => [name, `${tap}/${name}`]).map(shortName);
}

export function kegOf(kegs: readonly Keg[], name: string): Keg | undefined {
  return kegs.find(({ names }) => names.includes(shortName(name)));
}

/** The options that hold flags may leave out their dashes. */
export function dashed(words: readonly string[] = []): string[] {
  return words.map((word) => (word.startsWith('-') ? word : `--${word}`));
}

export class Brew {
  private readonly program: string;

  constructor(
    private readonly task: Task,
    folders: string,
  ) {
    const places = [...folders.split(':').map((folder) => `${folder}/brew`), 'brew'];
    const found = places.map((place) => task.findProgram(place)).find(Boolean);
    if (!found)
      throw new MissingFailure(
        `Failed to find required executable "brew" in paths: ${folders}:${task.env.PATH}`,
      );
    this.program = found;
  }

  ask(...args: string[]): Promise<string> {
    return query(this.task, {
      argv: [this.program, ...args],
      env: { HOMEBREW_NO_AUTO_UPDATE: '1' },
    });
  }

  async kegs(onlyFormulae = false): Promise<Keg[]> {
    const { formulae, casks } = JSON.parse(
      await this.ask('info', '--json=v2', '--installed'),
    ) as Info;
    const ofFormulae = formulae.map((formula) => ({
      names: withTap(formula.tap, [formula.name, ...formula.aliases, ...(formula.oldnames ?? [])]),
      version: formula.installed.map(({ version }) => version).join(' '),
      isOutdated: formula.outdated && !formula.pinned,
      isLinked: formula.linked_keg !== null,
      isCask: false,
    }));
    const ofCasks = casks.map((cask) => ({
      names: withTap(cask.tap, [cask.token]),
      version: cask.installed ?? '',
      isOutdated: cask.outdated,
      isLinked: true,
      isCask: true,
    }));
    return onlyFormulae ? ofFormulae : [...ofFormulae, ...ofCasks];
  }

  run(
    args: string[],
    changes: PackageChange[],
    description?: string,
  ): SyncPlan<ProgramResult | undefined> {
    return commit(this.task, { argv: [this.program, ...args], changes, description });
  }

  /** Tells whether it brought anything. Check mode cannot know, and leaves it out. */
  *update(): SyncPlan<boolean> {
    const result = this.task.checkMode
      ? undefined
      : yield* this.run(['update'], [], 'update Homebrew');
    return result !== undefined && /^(==> )?Updated /m.test(result.stdout + result.stderr);
  }
}
