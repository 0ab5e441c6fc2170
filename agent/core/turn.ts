// The inputs and results of one decision. Each rule of the core takes a Turn and returns a new one.
import type {
  CanaryReport,
  Fault,
  NamedCanaries,
  Note,
  Now,
  Order,
  PassResult,
  Policy,
  Action,
} from './protocol.ts';
import type { State } from './state.ts';

/**
 * Why a commit could not be applied. The pull fails with it, even if an older commit then succeeds.
 */
export interface Setback extends Fault {
  readonly commit: string;
  readonly isTransient?: boolean;
  readonly isInLoading?: boolean;
}

/** What lasts only as long as one pass. */
export interface Pass {
  readonly order: Order;
  /** The step that is being carried out. */
  readonly step?: Action;
  /** Whether the repository answered when it was last asked. Undefined before that. */
  readonly isAnswered?: boolean;
  readonly hasFetched?: boolean;
  readonly fetchFault?: Fault & { readonly retryAfterMs?: number; readonly head?: string };
  readonly canaries?: readonly CanaryReport[];
  readonly hasChosen?: boolean;
  readonly chosen?: string;
  /** The commits still to try, until one loads. */
  readonly queue: readonly string[];
  readonly setbacks: readonly Setback[];
  /** The commit that was loaded last, and its run. */
  readonly current?: {
    readonly commit: string;
    readonly playbooks: readonly string[];
    readonly canaries?: NamedCanaries;
    readonly run?: string;
    readonly hasRebooted?: boolean;
  };
  readonly result?: PassResult;
  /** Later runs of this pass do not replace the result. */
  readonly isResultFinal?: boolean;
  readonly hasUndone?: boolean;
  /** When the lifeline's last poll of this pass failed. */
  readonly lastFailedPollAt?: number;
}

export interface Turn {
  readonly state: State;
  readonly pass: Pass;
  readonly policy: Policy;
  readonly now: Now;
  /** On the host's own clock. */
  readonly time: number;
  readonly notes: readonly Note[];
}

export function withState(turn: Turn, changes: Partial<State>): Turn {
  return { ...turn, state: { ...turn.state, ...changes } };
}

export function withPass(turn: Turn, changes: Partial<Pass>): Turn {
  return { ...turn, pass: { ...turn.pass, ...changes } };
}

export function withStep(turn: Turn, step: Action): Turn {
  return withPass(turn, { step });
}

export function withNote(turn: Turn, kind: Exclude<Note['kind'], 'refusal'>, text: string): Turn {
  return { ...turn, notes: [...turn.notes, { kind, text }] };
}

/** Whether this pass may change the host. */
export function changesHost({ policy, pass }: Turn): boolean {
  return !policy.check && !pass.order.onlyLoads;
}
