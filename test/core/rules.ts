// Rules 1 to 5 of docs/guarantees.md, judged from what the host was seen to do, and never from the core's own account.
import type { Order, Action } from '../../agent/core/protocol.ts';
import type { Trouble } from '../../agent/core/troubles.ts';
import type { Commit, Journal, World } from './world.ts';

export class Violation extends Error {}

export function demand(holds: unknown, rule: string, what: string): void {
  if (!holds) throw new Violation(`${rule}: ${what}`);
}

/** What one pass has done so far. */
interface Trace {
  order: Order;
  hasFetched: boolean;
  tip?: Commit;
  ran: string[];
  hung?: string;
  /** A commit did not load, for a reason of its own. */
  hasRefused: boolean;
  /** The commit that a rollback has gone back to, until it runs. */
  dueAtOnce?: string;
}

export class Rules {
  private succeeded = new Set<string>();
  private held = new Set<string>();
  private begun = new Set<string>();
  private firstSeen = new Map<string, number>();
  private lastGood: string | undefined;
  private onHost: string | undefined;
  private isLastRunGood = false;
  /** The managed file has changed since its handler last succeeded. */
  private isOwed = false;
  /** The newest tip that the host has heard of. */
  private heard: Commit | undefined;
  private answeredAt = -Infinity;
  /** Undone by the lifeline, which may release them by itself. */
  private suspects = new Set<string>();
  private undoneAt = 0;
  /** Undoing them has not brought the repository back. */
  private areAcquitted = false;
  /** The last good commit when the latest run of a new one began. */
  private goodBefore: string | undefined;
  private hungBefore: string | undefined;
  private trace: Trace;

  constructor(private readonly world: World) {}

  passBegan(order: Order): void {
    this.hungBefore = this.trace?.hung;
    this.trace = { order, hasFetched: false, ran: [], hasRefused: false };
  }

  /** Only the checkout's note is left. */
  stateLost(): void {
    const { goodRef } = this.world;
    this.succeeded = new Set(goodRef ? [goodRef] : []);
    this.begun = new Set(this.succeeded);
    this.trace = undefined;
    for (const known of [this.held, this.firstSeen, this.suspects]) known.clear();
    Object.assign(this, {
      lastGood: goodRef,
      onHost: goodRef,
      isOwed: false,
      heard: undefined,
      isLastRunGood: false,
    });
  }

  asked(isAnswered: boolean): void {
    if (isAnswered) this.answeredAt = this.world.time;
  }

  fetched(): void {
    const { world } = this;
    this.trace.hasFetched = true;
    this.asked(world.isReachable);
    if (!world.isReachable) return;
    // It counts as heard once the pass has ended, and so has stored it.
    this.heard = undefined;
    this.trace.tip = world.tip;
    for (const { id } of world.branch)
      if (!this.firstSeen.has(id)) this.firstSeen.set(id, world.time);
  }

  hung(id: string): void {
    const isAgain = this.hungBefore === id && this.lastGood && !this.trace.order.skipsWaiting;
    demand(!isAgain, 'rule 2', `${id} hung twice in a row, and the good commit had no turn`);
    this.trace.hung = id;
  }

  refused(): void {
    this.trace.hasRefused = true;
  }

  runBegan({ id, kind }: Commit): void {
    const { world, trace } = this;
    const { policy } = world;
    demand(kind !== 'unsigned', 'trust', `${id} is unsigned`);
    demand(
      !this.held.has(id) || (this.suspects.has(id) && this.areAcquitted),
      'rule 3',
      `${id} is held, and was run`,
    );
    this.held.delete(id);
    if (policy.check) return;
    if (trace.hasRefused && this.lastGood)
      demand(id === this.lastGood, 'rule 2', `${id} ran in place of ${this.lastGood}`);
    trace.dueAtOnce = undefined;
    if (!this.begun.has(id) && this.onHost !== undefined && !trace.order.skipsWaiting)
      this.checkAdmission(id);
    this.begun.add(id);
    this.onHost = id;
    trace.ran.push(id);
  }

  /** The lifeline has polled in vain. */
  silent(): void {
    const { time, policy } = this.world;
    if (this.suspects.size > 0 && time - this.undoneAt >= policy.lifelineMs)
      this.areAcquitted = true;
  }

  private checkAdmission(id: string): void {
    const { time, policy, canaries, isWindowOpen } = this.world;
    const soakedMs = time - this.firstSeen.get(id);
    demand(soakedMs >= policy.soakMs, 'rule 3', `${id} ran after ${soakedMs} ms of its soak`);
    demand(isWindowOpen, 'windows', `${id} ran outside the windows`);
    if (policy.after === undefined) return;
    demand(
      canaries.some(({ applied }) => applied.includes(id)),
      'canaries',
      `none has applied ${id}`,
    );
    const doubted = canaries.find(
      ({ failed, isSick, isSilent }) => isSick || isSilent || failed.includes(id),
    );
    demand(!doubted, 'canaries', `${id} ran though ${doubted?.host} is not well`);
  }

  changed(notifies: boolean): void {
    this.isOwed ||= notifies;
    this.isLastRunGood = false;
  }

  handled(): void {
    this.isOwed = false;
  }

  runEnded({ id, kind, hasHandler }: Commit, isGood: boolean): void {
    if (this.world.policy.check) return;
    this.isLastRunGood = isGood && kind !== 'unmatched';
    if (!isGood) return;
    this.succeeded.add(id);
    this.lastGood = id;
    // A handler that the repository no longer has cannot be run by anyone.
    const isStandIn = this.trace.hasRefused || kind === 'unmatched';
    if (!hasHandler && !isStandIn) this.isOwed = false;
  }

  /** The core has decided to undo these. `byHand` says which commit a person has left, and for which. */
  undoDecided(
    commit: string,
    journals: Journal[],
    cause: 'failure' | 'lifeline' | { back?: string; leaves: boolean },
  ): void {
    const { world } = this;
    const commits = new Set([commit, ...journals.map((journal) => journal.commit.id)]);
    if (cause === 'failure') {
      for (const id of commits)
        demand(!this.succeeded.has(id), 'rule 3', `${id} had succeeded, and was undone`);
    } else if (cause === 'lifeline') {
      const silentMs = world.time - this.answeredAt;
      demand(
        silentMs >= world.policy.lifelineMs,
        'lifeline',
        `${commit} was undone after ${silentMs} ms of silence`,
      );
      this.succeeded.delete(commit);
      Object.assign(this, { suspects: commits, undoneAt: world.time, areAcquitted: false });
      if (this.lastGood === commit) this.lastGood = this.goodBefore;
    } else if (!cause.leaves) return;
    else this.lastGood = this.held.has(cause.back) ? undefined : cause.back;
    for (const id of commits) this.held.add(id);
    if (cause !== 'lifeline') for (const id of commits) this.suspects.delete(id);
    this.onHost = this.lastGood;
    this.isLastRunGood = false;
    this.trace.dueAtOnce = this.lastGood;
  }

  beforeRun(id: string): void {
    if (!this.succeeded.has(id) && !this.world.policy.check) this.goodBefore = this.lastGood;
  }

  released(commits: string[]): void {
    for (const id of commits) this.held.delete(id);
  }

  /** For a pass that was neither killed nor ended by its timeout. */
  passEnded({ result }: Extract<Action, { kind: 'finish' }>): void {
    const { order, hasFetched, ran, dueAtOnce } = this.trace;
    const { policy } = this.world;
    this.heard = this.trace.tip ?? this.heard;
    const isRestingFromReboots = /put off for an hour/.test(result.error ?? '');
    if (isRestingFromReboots || policy.check) return;
    demand(hasFetched || !order.fetch, 'rule 1', 'the pass did not ask for the tip');
    const mayWait =
      order.instead === 'release' || (typeof order.instead === 'object' && !order.instead.mayRun);
    demand(!dueAtOnce || mayWait, 'rule 2', `${dueAtOnce} did not run after the rollback`);
    if (order.trigger === 'schedule' && this.lastGood)
      demand(ran.length > 0, 'rule 2', 'no commit was enforced');
  }

  checkOwed(storedCount: number): void {
    demand(!this.isOwed || storedCount > 0, 'rule 4', 'an owed handler was dropped');
  }

  checkHealth(troubles: Trouble[]): void {
    if (troubles.length > 0) return;
    const { world, heard, onHost } = this;
    const { policy } = world;
    demand(!policy.check && !world.isPaused, 'rule 5', 'it looks well though it applies nothing');
    demand(
      this.isLastRunGood,
      'rule 5',
      'it looks well though its last run applied nothing, or failed',
    );
    demand(!this.isOwed, 'rule 5', 'it looks well with a handler owed');
    if (!heard || heard.id === onHost) return;
    demand(
      !this.held.has(heard.id) || this.areAcquitted,
      'rule 5',
      `it looks well while ${heard.id} is held`,
    );
    demand(heard.kind !== 'unsigned', 'rule 5', `it looks well while ${heard.id} is refused`);
  }
}
