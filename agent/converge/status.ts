// All that the state folder tells of this host. It takes no lock and needs no agent.
import type { RunStartFields } from '../report/event.ts';
import { readFetchTrouble, type FetchTrouble } from '../report/fetch-trouble.ts';
import { History, type RunRecord, type Totals } from '../report/history.ts';
import { mask } from '../report/mask.ts';
import { sinkName } from '../report/sinks/sink.ts';
import { Spool } from '../report/spool.ts';
import { readPause, type Pause } from './pause.ts';
import { hostNameOf } from './reporting.ts';
import type { Settings } from '../settings/settings.ts';
import { readState, type State } from './state.ts';

export interface SinkStatus {
  readonly name: string;
  readonly waiting: number;
  readonly dropped: number;
  readonly error?: string;
}

export interface UnfinishedRun {
  readonly run: string | null;
  readonly commit: string | null;
  readonly trigger: RunStartFields['trigger'];
  readonly started: string;
  /** Undefined if it was cut short. */
  readonly pid: number | undefined;
}

export interface HostStatus extends Pick<State, 'tip' | 'refused' | 'held' | 'waiting' | 'retryAt'> {
  readonly host: string;
  readonly repo: string | undefined;
  readonly ref: string | undefined;
  /** The last that was applied with success. */
  readonly commit: string | undefined;
  /** A check is passed over, unless there is no other run. */
  readonly lastRun: RunRecord | undefined;
  readonly unfinished: UnfinishedRun | undefined;
  readonly totals: Totals;
  readonly pause: Pause | undefined;
  readonly fetchTrouble: FetchTrouble | undefined;
  readonly owedHandlers: string[];
  readonly sinks: SinkStatus[];
}

function unfinishedRun(history: History): UnfinishedRun | undefined {
  const { pid, events: [start] = [] } = history.openRun() ?? {};
  if (start?.event !== 'run_start') return undefined;
  return { run: start.run, commit: start.commit, trigger: start.trigger, started: start.time, pid };
}

function sinkStatuses({ sinks, stateDir }: Settings): SinkStatus[] {
  const names = sinks.map(sinkName);
  return sinks.map((sink, at) => {
    const [spool, name] = [new Spool(stateDir, sink), sinkName(sink)];
    return {
      name: names.indexOf(name) === at ? name : `${name}#${at + 1}`,
      waiting: spool.waiting(),
      ...spool.standing(),
    };
  });
}

export function readStatus(settings: Settings): HostStatus {
  const history = new History(settings.stateDir);
  const { runs, totals } = history.read();
  const { good, tip, refused, held, waiting, retryAt, owed } = readState(settings);
  return {
    host: hostNameOf(settings),
    repo: mask(settings.repo) || undefined,
    ref: settings.ref,
    commit: good,
    tip,
    refused,
    held,
    waiting,
    retryAt,
    lastRun: runs.findLast(({ check }) => !check) ?? runs.at(-1),
    unfinished: unfinishedRun(history),
    totals,
    pause: readPause(settings.stateDir),
    fetchTrouble: readFetchTrouble(settings.stateDir),
    owedHandlers: owed.map(({ name }) => name),
    sinks: sinkStatuses(settings),
  };
}

/** Why the host may not be what the repository says, in fixed words. */
export function troublesOf({ lastRun, refused, held, fetchTrouble, pause }: HostStatus): string[] {
  const troubles = {
    'no run yet': !lastRun,
    'the last run failed': lastRun?.status === 'failed',
    'the newest commit is refused': refused,
    'a commit is held after a rollback': held,
    'the repository is out of reach': fetchTrouble,
    paused: pause,
  };
  return Object.entries(troubles).flatMap(([trouble, holds]) => (holds ? trouble : []));
}
