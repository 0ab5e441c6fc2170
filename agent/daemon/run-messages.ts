// What the agent and the child process of a run say to each other.
import type { ConvergeResult } from '../converge/converge.ts';
import type { Settings } from '../settings/settings.ts';
import type { ReportEvent, Trigger } from '../report/event.ts';
import type { Remembered } from '../state/read-state.ts';
import type { AgentMemory } from '../state/status.ts';

export interface RunOrder {
  readonly trigger: Trigger;
  /** False applies the commit that the host already has, and needs no network. */
  readonly fetch: boolean;
  readonly skipsWaiting?: boolean;
}

export type ToChild =
  | { type: 'start'; settings: Settings; order: RunOrder; memory?: AgentMemory }
  /** End after the current task. */
  | { type: 'stop' }
  /** The agent is leaving because this run restarts it: go on to the end. */
  | { type: 'carry_on' };

export type ToAgent =
  | { type: 'events'; events: readonly ReportEvent[] }
  | { type: 'task'; name: string }
  | { type: 'state'; remembered: Remembered }
  | { type: 'result'; result: ConvergeResult };
