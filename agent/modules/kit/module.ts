import type { Outcome } from '../../host/carry-out.ts';
import type { Change } from '../../host/changes.ts';
import type { Fields } from '../../values/convert.ts';
import type { Dict } from '../../values/dict.ts';
import type { ModuleOrigin } from '../plugins/origin.ts';
import type { Controller } from './controller.ts';
import type { Options, OptionValues, Rules } from './options.ts';
import type { Task } from './task.ts';
import type { ModuleTraits } from './traits.ts';

/** Says that the task keeps this path as it is, whether or not it changes now. */
export interface Claim {
  kind: 'claim';
  path: string;
}

export type Step = Change | Claim;

/**
 * Each change is carried out as it is yielded, and its outcome handed back. In check mode none is.
 */
export type Plan<Result = void> = AsyncGenerator<Step, Result, Outcome>;
export type SyncPlan<Result = void> = Generator<Step, Result, Outcome>;

type Awaitable<Result> = Result | Promise<Result>;

/**
 * A task is `changed` if its plan yielded a change. A `changed` field overrules that, for opaque
 * changes.
 */
export type Planned = Plan<Fields> | SyncPlan<Fields> | Awaitable<Fields>;

interface Description<Specs extends Options> {
  readonly name: string;
  /** Such as "community.general"; "ansible.builtin" unless given. */
  readonly collection?: string;
  readonly summary: string;
  /** Limits, and differences from Ansible. */
  readonly notes?: readonly string[];
  /** The real programs that its tests run it against. Absent where it drives none. */
  readonly testedWith?: string;
  readonly options: Specs;
  readonly rules?: Rules<keyof Specs & string>;
  /** Options that are not declared are no error: the module reads them from `controller.args`. */
  readonly openOptions?: boolean;
  /** The option that takes the text after the module's name, as in `command: ls -l`. */
  readonly freeForm?: keyof Specs & string;
  /** It cannot be started with `async`, in Ansible either. */
  readonly refusesAsync?: boolean;
  /** It runs for the first host alone, as `pause` does. */
  readonly oncePerBatch?: boolean;
  /** Set by kedge on a module that is not its own. */
  readonly origin?: ModuleOrigin;
  /** The fields of its result, each with what it holds. */
  readonly returns?: Readonly<Record<string, string>>;
}

/** A module that observes the host and plans changes to it. */
export interface HostModule<Specs extends Options, Input> extends Description<Specs> {
  /**
   * Runs as kedge's own user, with the variables and the repository at hand. What it returns is
   * `plan`'s input, and may cross to another process: only plain objects, arrays, Buffers and
   * values.
   */
  prepare?(options: OptionValues<Specs>, controller: Controller): Awaitable<Input>;
  /**
   * `plan` runs as kedge's own user even under `become`, as what Ansible does on its controller
   * does.
   */
  readonly staysOwnUser?: boolean;
  /**
   * With this input, `plan` looks at no path and yields one command. Under `become` it then needs no
   * process of the other user: only its command runs as that user.
   */
  onlyRunsCommand?(input: NoInfer<Input>): boolean;
  readonly traits?: ModuleTraits<NoInfer<Input>>;
  /** Runs as the task's user. It only reads the host: every change is yielded. */
  plan(input: Input, task: Task): Planned;
}

/** A module that works on the run itself, such as `set_fact`, or hands over to other modules. */
export interface ControllerModule<Specs extends Options> extends Description<Specs> {
  readonly traits?: ModuleTraits;
  act(options: OptionValues<Specs>, controller: Controller): Awaitable<Fields | Dict>;
}

export type Module = HostModule<Options, unknown> | ControllerModule<Options>;

export function defineModule<const Specs extends Options, Input = OptionValues<Specs>>(
  module: HostModule<Specs, Input>,
): Module {
  return module as Module;
}

export function defineControllerModule<const Specs extends Options>(
  module: ControllerModule<Specs>,
): Module {
  return module as Module;
}
