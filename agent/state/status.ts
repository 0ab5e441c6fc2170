// How the host stands: the state, the history and the host's surroundings, gathered for people and
// for metrics.
import { accessSync, constants, statfsSync } from 'node:fs';
import { wallTimeOf } from '../core/clock.ts';
import { activeHold, knownCommit } from '../core/commits.ts';
import { owedNames } from '../core/owed.ts';
import {
  EMPTY_STATE,
  type Failure,
  type Hold,
  type KnownCommit,
  type State,
} from '../core/state.ts';
import { troublesOf, type Surroundings, type Trouble } from '../core/troubles.ts';
import { lockHolder } from '../host/lock.ts';
import type { RunStartFields } from '../report/event.ts';
import { readFetchTrouble, type FetchTrouble } from '../report/fetch-trouble.ts';
import { History, type RunRecord, type Totals } from '../report/history.ts';
import { mask } from '../report/mask.ts';
import { sinkName } from '../report/sinks/sink.ts';
import { Spool } from '../report/spool.ts';
import { runLockOf } from '../settings/places.ts';
import type { Settings } from '../settings/settings.ts';
import { errorCode, messageOf } from '../values/errors.ts';
import { failingJobs } from './failing-jobs.ts';
import { hostNameOf } from './host-name.ts';
import { readPause, type Pause } from './pause.ts';
import { policyOf, readClocks } from './policy.ts';
import { readState, type Remembered } from './read-state.ts';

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

/** What the agent knows, and the disk may not. */
export interface AgentMemory {
  readonly remembered?: Remembered;
  readonly pause?: Pause;
  readonly settingsFault?: string;
  readonly listenFault?: string;
  /** Why its last pass ended with no word of how it went. */
  readonly passFault?: string;
}

/** Plain data, so that the agent can hand it to a command. Times are by the time of day. */
export interface HostStatus extends Pick<State, 'refused' | 'waiting'> {
  readonly host: string;
  /** Its name in the inventory, which it reports under. */
  readonly name: string;
  readonly repo: string | undefined;
  readonly ref: string | undefined;
  readonly troubles: readonly Trouble[];
  /** The last that was applied with success. */
  readonly commit: string | undefined;
  /** The commit whose run began last. Its changes are on the host, whether or not it succeeded. */
  readonly triedCommit: string | undefined;
  readonly tip: string | undefined;
  readonly commits: readonly KnownCommit[];
  readonly held: (Hold & { commit: string }) | undefined;
  readonly failure: Failure | undefined;
  readonly ansible: KnownCommit['ansible'];
  /** A check is passed over, unless there is no other run. */
  readonly lastRun: RunRecord | undefined;
  /** The last run of each cron line that keeps failing between the runs of others. */
  readonly failingJobs: readonly RunRecord[];
  readonly unfinished: UnfinishedRun | undefined;
  readonly totals: Totals;
  readonly pause: Pause | undefined;
  readonly fetchTrouble: FetchTrouble | undefined;
  readonly settingsFault: string | undefined;
  readonly storeFault: string | undefined;
  readonly listenFault: string | undefined;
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
    const spool = new Spool(stateDir, sink);
    const name = sinkName(sink);
    return {
      name: names.indexOf(name) === at ? name : `${name}#${at + 1}`,
      waiting: spool.waiting(),
      ...spool.status(),
    };
  });
}

/**
 * What would keep the next pass from storing its state. A folder that is only missing is made
 * again.
 */
function foreseenStoreFault(stateDir: string): string | undefined {
  try {
    accessSync(stateDir, constants.W_OK);
    const { blocks, bfree, bavail, files, ffree } = statfsSync(stateDir);
    const room = process.geteuid?.() === 0 ? bfree : bavail;
    const isFull = (blocks > 0 && room === 0) || (files > 0 && ffree === 0);
    return isFull ? `The disk of ${stateDir} is full` : undefined;
  } catch (error) {
    return errorCode(error) === 'ENOENT'
      ? undefined
      : `Cannot write in ${stateDir}: ${messageOf(error)}`;
  }
}

function stateOrFault(settings: Settings, memory: AgentMemory): { state: State; fault?: string } {
  try {
    return { state: readState(settings, memory.remembered) };
  } catch (error) {
    return { state: EMPTY_STATE, fault: messageOf(error) };
  }
}

function lastOutcome(
  lastRun: RunRecord | undefined,
  { passFault }: AgentMemory,
): Surroundings['lastRun'] {
  if (passFault !== undefined || lastRun?.status === 'failed') return 'failed';
  return lastRun ? 'well' : 'none';
}

export function readStatus(settings: Settings, memory: AgentMemory = {}): HostStatus {
  const { stateDir } = settings;
  const history = new History(stateDir);
  const { runs, totals } = history.read();
  const { state, fault } = stateOrFault(settings, memory);
  const { waiting, tried } = state;
  const held = activeHold(state);
  const lastRun = runs.findLast(({ check }) => !check) ?? runs.at(-1);
  const failing = failingJobs(runs, Date.now());
  const unfinished = unfinishedRun(history);
  const pause = readPause(stateDir, memory.pause);
  const fetchTrouble = readFetchTrouble(stateDir);
  const settingsFault = memory.settingsFault ?? settings.fault ?? state.settingsFault;
  const storeFault = fault ?? memory.remembered?.fault ?? foreseenStoreFault(stateDir);
  const isPassGoing = lockHolder(runLockOf(settings)) !== undefined;
  const wasCutShort = unfinished !== undefined && unfinished.pid === undefined && !isPassGoing;
  const troubles = troublesOf(state, policyOf(settings), {
    isPassGoing,
    lastRun: wasCutShort || failing.length > 0 ? 'failed' : lastOutcome(lastRun, memory),
    isPaused: pause !== undefined,
    isUnreachable: fetchTrouble !== undefined,
    isOnOldSettings: settingsFault !== undefined,
    cannotStore: storeFault !== undefined,
    cannotListen: memory.listenFault !== undefined,
  });
  const error = memory.passFault ?? lastRun?.error ?? failing[0]?.error ?? undefined;
  return {
    host: hostNameOf(settings),
    name: settings.host ?? state.name ?? hostNameOf(settings),
    repo: mask(settings.repo) || undefined,
    ref: settings.ref,
    troubles,
    commit: state.good,
    triedCommit: tried?.commit,
    tip: state.tip?.id,
    // A commit that may yet be undone by the lifeline has not passed, for those who follow this
    // host.
    commits: state.commits.filter(({ id, hold }) => hold ?? id !== state.lifeline?.commit),
    refused: state.refused,
    held,
    failure: tried?.failure ?? held?.failure ?? (error === undefined ? undefined : { error }),
    ansible: knownCommit(state, tried?.commit)?.ansible,
    waiting: waiting && { ...waiting, until: wallTimeOf(waiting.until, state.clock, readClocks()) },
    lastRun,
    failingJobs: failing,
    unfinished,
    totals,
    pause,
    fetchTrouble,
    settingsFault,
    storeFault,
    listenFault: memory.listenFault,
    owedHandlers: owedNames(state.owed),
    sinks: sinkStatuses(settings),
  };
}
