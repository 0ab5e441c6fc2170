import type { StepNotice } from '../modules/kit/run-plan.ts';
import type { CallTraits } from '../modules/kit/traits.ts';
import type { Json } from '../values/convert.ts';
import type { Dict } from '../values/dict.ts';
import type { EngineEvent, HostCounts, TaskInfo } from './events.ts';

/**
 * What to run: all that `ansible-playbook`'s flags can say. It is plain data, so it can cross to a
 * child process.
 */
export interface RunRequest {
  playbooks: string[];
  /** Empty for what ansible.cfg says. */
  inventory: string[];
  limit?: string;
  /** Each as `-e` takes it: key=value pairs, JSON, YAML or @file. */
  extraVars: string[];
  tags: string[];
  skipTags: string[];
  check: boolean;
  diff: boolean;
  verbosity: number;
  connection?: string;
  remoteUser?: string;
  forks?: number;
  /** In seconds, for tasks that set no `timeout`. */
  taskTimeout?: number;
  /** Each as `--vault-id` takes it; a password file is one with no label. */
  vaultIds: string[];
  askVaultPass?: boolean;
  become?: boolean;
  becomeUser?: string;
  becomeMethod?: string;
  becomePassword?: string;
  forceHandlers?: boolean;
  flushCache?: boolean;
  startAtTask?: string;
  /** Every result is printed whole, as by `adhoc`. */
  showsResults?: boolean;
  /** Ask before each task. */
  step?: boolean;
  /** Runs the owed handlers, and of the tasks only those that set variables. */
  handlersOnly?: boolean;
  modulePath?: string[];
  /** What the settings and the state say of the Ansible version. */
  ansibleVersion?: { setting?: string; previous?: string };
  /** For `adhoc` and `inventory`, which have no playbook to take it from. */
  playbookDir?: string;
  /**
   * Set for a pull: only this machine is converged. `host` is its inventory name, if the settings
   * give it.
   */
  pull?: {
    host?: string;
    /** Where the repository's requirements are installed. These come before ansible.cfg's paths. */
    rolesPath?: string[];
    collectionsPath?: string[];
    /**
     * Where the fingerprints of earlier runs' secrets are kept, so that this one masks those too.
     */
    fingerprintsFile?: string;
  };
}

/**
 * A handler that was notified and has not yet succeeded. It is plain JSON and holds no secret. A
 * record with only `host`, `play` and `name` stands for every handler that the name notifies.
 */
export interface OwedHandler {
  host: string;
  /** The play's name, or its host pattern if it has none. */
  play: string;
  /** What was notified: a handler's name, or a topic that handlers listen to. */
  name: string;
  /**
   * Which of the plays with that name: a hash of its variables and roles, and its index among the
   * `count` of them.
   */
  namesake?: { head: string; index: number; count: number };
  /** Which of the handlers that the name notifies. */
  handler?: string;
  /** The dynamic includes around the task that notified, and then that task. */
  place?: string[];
  /** The dynamic includes that brought the handler's role into the play, outermost first. */
  includes?: OwedInclude[];
  /** What the handler reads of the variables that tasks had registered or set. */
  results?: Record<string, Json>;
  /** Keeps apart the records of single changes, each of which has its own `results`. */
  cause?: string;
  /** It may have been owed in another play of the same name. */
  isGuess?: boolean;
}

export interface OwedInclude {
  /** A hash of the include as it was written. */
  task: string;
  /** Its options and its loop variables, each unless it holds a secret. */
  options?: Json;
  loop?: Json;
  /** A hash of its loop's item. */
  item?: string;
}

/** Two records with one key are of the same owed handler. */
export function owedKey({ host, play, name, namesake, handler, cause }: OwedHandler): string {
  const details = namesake ? [namesake.head, namesake.index, cause ?? ''] : [];
  return JSON.stringify([host, play, handler ?? name, ...details]);
}

/** A module that is about to look at the host, for a task or for one item of its loop. */
export interface ModuleCall {
  readonly module: string;
  /** Its options, rendered. Like `input`, they may hold secrets. */
  readonly args: Dict;
  /** What its `plan` gets. A hook may put something else here. */
  input: unknown;
  readonly checkMode: boolean;
  readonly traits: CallTraits;
  /** What a change will make owed. */
  readonly notifies: readonly OwedHandler[];
  /** Under `no_log` or `diff: false`. */
  readonly hidesContent: boolean;
  /** It has `changed_when: false`. */
  readonly isNeverChanged: boolean;
}

/** How the caller follows a run and takes part in it. */
export interface RunHooks {
  emit(event: EngineEvent): void;
  beforeModule?(task: TaskInfo, call: ModuleCall): void;
  /** Called before each step of a task is carried out. `checkMode` says that it will not be. */
  beforeStep?(task: TaskInfo, step: StepNotice, checkMode: boolean): void;
  /**
   * Handlers that an earlier run left owed. Each runs at the flush after the task that notified it.
   */
  owedHandlers?: readonly OwedHandler[];
  /**
   * Called before the change that notifies these is made. Each replaces a stored one with its key.
   * It may throw.
   */
  owe?(handlers: readonly OwedHandler[]): void;
  /**
   * Called when these have succeeded, or when the change that would have notified them was not
   * made.
   */
  settle?(handlers: readonly OwedHandler[]): void;
  /** Asked between tasks. True ends the run there, as interrupted. */
  shouldStop?(): boolean;
}

export interface RunSummary {
  exitCode: number;
  counts: ReadonlyMap<string, HostCounts>;
  /** False where no play was for any of the run's hosts. */
  matchedHosts: boolean;
  /** Owed handlers that this commit no longer has. The caller decides whether they stay owed. */
  missingHandlers: readonly OwedHandler[];
}
