// Carries out the core's steps in the simulated world, as converge/ does in the real one, and may
// be killed anywhere.
import type { Event, Order, Outcome, Action } from '../../agent/core/protocol.ts';
import type { Sighting, State } from '../../agent/core/state.ts';
import type { Pass } from '../../agent/core/turn.ts';
import type * as Core from './core.ts';
import { demand, Rules } from './rules.ts';
import { HOUR, type Commit, type World } from './world.ts';

const OWED = { host: 'h', play: 'p', name: 'restart', playbooks: ['site.yml'] };
const FAULT = { error: 'it failed', exitCode: 2 };
const MOST_STEPS = 200;
const KILLED = Symbol('killed');

export class Host {
  readonly rules: Rules;
  disk: State | undefined;
  /** How likely the process is to die at each point of the next pass. */
  deathRate = 0;
  private current: { state: State; pass?: Pass };
  private lastRun: 'none' | 'failed' | 'well' = 'none';
  private isUnreachable = false;
  private runs = 0;

  constructor(
    private readonly core: typeof Core,
    private readonly world: World,
    private readonly random: () => number,
  ) {
    this.rules = new Rules(world);
  }

  get state(): State {
    return this.disk ?? this.core.EMPTY_STATE;
  }

  loseState(): void {
    this.disk = undefined;
    this.lastRun = 'none';
    this.world.journals = [];
    this.rules.stateLost();
  }

  troubles() {
    const { lastRun, isUnreachable, world } = this;
    const others = {
      isPassGoing: false,
      isOnOldSettings: false,
      cannotStore: false,
      cannotListen: false,
    };
    return this.core.troublesOf(this.state, world.policy, {
      ...others,
      lastRun,
      isUnreachable,
      isPaused: world.isPaused,
    });
  }

  /** In how long the agent would start a pass by itself. */
  nextRun() {
    const next = this.core.nextRun(this.state, this.world.policy);
    return (
      next && {
        trigger: next.trigger,
        inMs: next.time - this.core.timeAt(this.state.clock, this.world.moment()),
      }
    );
  }

  pass(order: Order): void {
    // Now and then it goes through the form that it has on the disk.
    const state = this.random() < 0.05 ? JSON.parse(JSON.stringify(this.state)) : this.state;
    this.current = { state };
    this.rules.passBegan(order);
    this.world.log.push(`pass ${JSON.stringify(order)}`);
    try {
      this.drive({ type: 'began', order, inherited: this.disk ? undefined : this.world.goodRef });
    } catch (error) {
      if (error !== KILLED) throw error;
      this.world.log.push('  killed');
    }
    this.checkRules();
  }

  checkRules(): void {
    this.rules.checkOwed(this.core.owedIn(this.state.owed).length);
    this.rules.checkHealth(this.troubles());
  }

  private drive(first: Outcome): void {
    let outcome = first;
    for (let count = 0; ; count++) {
      demand(count < MOST_STEPS, 'rule 1', 'the pass does not end');
      const step = this.tell(outcome);
      if (this.core.needsStoring(outcome, step)) this.store(outcome);
      this.world.log.push(
        `  ${outcome.type} -> ${step.kind} ${'commit' in step ? step.commit : ''}`,
      );
      this.rules.checkOwed(this.core.owedIn(this.state.owed).length);
      if (step.kind === 'finish') {
        this.world.goodRef = this.state.good;
        return outcome.type === 'timed_out' ? undefined : this.rules.passEnded(step);
      }
      this.mayDie();
      this.world.time += 100;
      outcome = this.carryOut(step);
    }
  }

  private tell(event: Event): Action {
    const { world } = this;
    const now = {
      ...world.moment(),
      random: this.random(),
      windowOpensInMs: world.isWindowOpen ? undefined : HOUR,
    };
    this.current = this.core.decide(this.current, world.policy, now, event);
    return this.current.pass.step;
  }

  /** A rollback counts as decided once it is stored. */
  private store(cause?: Outcome): void {
    const { undoing } = this.current.state;
    const isNew = undoing && JSON.stringify(undoing) !== JSON.stringify(this.disk?.undoing);
    const { instead } = this.current.pass.order;
    this.disk = this.current.state;
    if (isNew) this.noteRollback(undoing, cause);
    // The same pass may find a run overdue, hold its commit, and release it.
    if (instead === 'release')
      this.rules.released(this.state.sightings.map(({ commit }) => commit));
  }

  private noteRollback(undoing: State['undoing'], cause?: Outcome): void {
    const { lifeline } = this.current.state;
    const { instead } = this.current.pass.order;
    const journals = this.world.journals.filter(({ run }) => undoing.runs.includes(run));
    const byItself = lifeline && cause?.type === 'polled' ? 'lifeline' : 'failure';
    const byHand = typeof instead === 'object' && {
      back: instead.leaves?.back,
      leaves: instead.leaves !== undefined,
    };
    this.rules.undoDecided(undoing.commit, journals, byHand || byItself);
  }

  private tellAndStore(event: Event): void {
    this.tell(event);
    this.store();
    this.mayDie();
  }

  private mayDie(): void {
    if (this.random() < this.deathRate) throw KILLED;
  }

  private carryOut(step: Exclude<Action, { kind: 'finish' }>): Outcome {
    const { world } = this;
    const commit = 'commit' in step ? world.commits.get(step.commit) : undefined;
    switch (step.kind) {
      case 'fetch':
        return this.fetch();
      case 'read_canaries':
        return { type: 'canaries_read', reports: world.reports() };
      case 'check_out':
        return { type: 'checked_out', hasChanged: false };
      case 'load':
        return this.load(commit, step.limitMs);
      case 'run':
        return this.run(commit);
      case 'undo':
        return this.undo(step.undoing.runs);
      case 'poll':
        world.time += step.afterMs;
        this.isUnreachable = !world.isReachable;
        this.rules.asked(world.isReachable);
        if (!world.isReachable) this.rules.silent();
        return { type: 'polled', isAnswered: world.isReachable };
    }
  }

  private fetch(): Outcome {
    const { world } = this;
    const { tip } = world;
    this.rules.fetched();
    this.isUnreachable = !world.isReachable;
    if (!world.isReachable) return { type: 'fetch_failed', fault: FAULT };
    const known = this.current.state.tip;
    if (known?.isAccepted && known.id === tip.id) return { type: 'tip_unchanged' };
    this.tell({ type: 'tip_fetched', tip });
    if (tip.kind === 'unsigned') return { type: 'tip_refused', commit: tip.id, fault: FAULT };
    return { type: 'tip_accepted', commit: tip.id, sightings: this.sightings() };
  }

  /** What converge/sightings.ts makes of the branch. */
  private sightings(): Sighting[] {
    const { branch, policy, tip } = this.world;
    const { sightings, tried } = this.current.state;
    const sight = ({ id, tree, reverts }: Commit): Sighting => {
      return {
        commit: id,
        seenAt: 0,
        time: 0,
        trees: [tree],
        brings: [id],
        reverts: reverts ? [reverts] : [],
      };
    };
    if (!tried || (policy.soakMs === 0 && policy.after === undefined)) return [sight(tip)];
    const kept = sightings.filter(({ commit }) => branch.some(({ id }) => id === commit));
    const base = branch.findIndex(({ id }) => id === (kept.at(-1)?.commit ?? tried.commit));
    const fresh = policy.after === undefined || base < 0 ? [tip] : branch.slice(base + 1);
    const signed = fresh.filter(
      ({ id, kind }) => kind !== 'unsigned' && !kept.some(({ commit }) => commit === id),
    );
    return [...kept, ...signed.map(sight)];
  }

  private load({ id, kind }: Commit, limitMs = this.world.policy.timeoutMs): Outcome {
    if (kind === 'hangs') {
      this.world.time += limitMs;
      // It may be too stuck to say so.
      if (this.random() < 0.3) throw KILLED;
      this.rules.hung(id);
      return { type: 'timed_out', error: 'it took too long' };
    }
    if (kind === 'broken' || this.current.state.unreadable?.commit === id) {
      this.rules.refused();
      return { type: 'not_prepared', fault: FAULT, isTransient: false };
    }
    const canaries = { hosts: this.world.canaries.map(({ host }) => host), isOneOfThem: false };
    return { type: 'loaded', playbooks: OWED.playbooks, ansible: undefined, canaries };
  }

  private handle(): boolean {
    if (this.world.doHandlersFail) return false;
    this.rules.handled();
    this.tellAndStore({ type: 'settled', entries: [OWED] });
    return true;
  }

  private get isOwing(): boolean {
    return this.core.owedIn(this.current.state.owed).length > 0;
  }

  private run(commit: Commit): Outcome {
    const { world, rules } = this;
    const { kind, hasHandler } = commit;
    const run = `run ${++this.runs}`;
    const from = this.current.state.good;
    rules.beforeRun(commit.id);
    rules.runBegan(commit);
    const lastRun = this.lastRun;
    // The history shows a run that was cut short as failed.
    if (!world.policy.check) this.lastRun = 'failed';
    this.tellAndStore({ type: 'run_began', run });
    if (world.policy.check) {
      this.lastRun = lastRun === 'none' ? 'well' : lastRun;
      return { type: 'run_ended', result: { status: 'ok', exitCode: 0 } };
    }
    const changes = world.file !== commit && kind !== 'unmatched';
    if (changes) {
      this.tellAndStore(hasHandler ? { type: 'owed', entries: [OWED] } : { type: 'change_coming' });
      world.journals.unshift({ run, commit, from, before: world.file });
      world.file = commit;
      rules.changed(hasHandler);
      this.mayDie();
    }
    if (
      changes &&
      kind === 'reboots' &&
      !this.core.rebootRefusal(this.current.state, world.policy, commit.id)
    ) {
      this.tellAndStore({ type: 'reboot_coming', settles: [] });
      world.reboot(30_000);
      throw KILLED;
    }
    const reachesEnd = !world.isFlaky && kind !== 'fails' && kind !== 'vault';
    const runsHandler = reachesEnd && hasHandler && kind !== 'unmatched' && this.isOwing;
    const isGood = runsHandler ? this.handle() : reachesEnd;
    this.lastRun = isGood ? 'well' : 'failed';
    rules.runEnded(commit, isGood);
    if (isGood) {
      const missing = this.isOwing && (!hasHandler || kind === 'unmatched') ? [OWED] : [];
      return {
        type: 'run_ended',
        result: { status: 'ok', exitCode: 0, isUnmatched: kind === 'unmatched', missing },
      };
    }
    if (kind === 'fails' && this.random() < 0.2)
      return { type: 'timed_out', error: 'it took too long' };
    const evidence = kind === 'vault' ? { vaultText: commit.id } : undefined;
    if (evidence && from !== undefined && from !== commit.id) rules.refused();
    return {
      type: 'run_ended',
      result: { status: 'failed', exitCode: 2, failure: FAULT, evidence },
    };
  }

  private undo(runs: readonly string[]): Outcome {
    const { world } = this;
    for (const journal of world.journals.filter(
      ({ run, isRolledBack }) => runs.includes(run) && !isRolledBack,
    )) {
      if (world.file === journal.commit) {
        if (journal.commit.hasHandler) this.tellAndStore({ type: 'owed', entries: [OWED] });
        world.file = journal.before;
        this.rules.changed(journal.commit.hasHandler);
      }
      journal.isRolledBack = true;
      this.mayDie();
    }
    const isWell = !this.isOwing || this.handle();
    return isWell ? { type: 'undone' } : { type: 'undone', fault: FAULT, handlersFailed: true };
  }
}
