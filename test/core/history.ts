// One seeded history: things happen to a host at random, and then all is mended, and it must come right by itself.
import type { Order, Policy } from '../../agent/core/protocol.ts';
import { seeded } from '../support/random.ts';
import type * as Core from './core.ts';
import { Host } from './host.ts';
import { demand, Violation } from './rules.ts';
import { HOUR, KINDS, MINUTE, World } from './world.ts';

const HAPPENINGS = 30;
const PASSES_TO_RECOVER = 12;

const SETTINGS: { [Key in keyof Policy]?: Policy[Key][] } = {
  rollsBack: [false, true],
  soakMs: [0, 0, HOUR],
  lifelineMs: [0, 2 * MINUTE],
  after: [undefined, undefined, 'canaries'],
  check: [false, false, false, false, true],
  source: ['url HEAD', 'respelt HEAD'],
};
const FIXED = { selection: 'all', force: false, pollMs: MINUTE, timeoutMs: HOUR, maxReboots: 3 };

function play(core: typeof Core, world: World, seed: number): void {
  const { below, pick } = seeded(seed);
  const random = () => below(1e6) / 1e6;
  const host = new Host(core, world, random);
  const chosen = Object.entries(SETTINGS).map(([key, values]) => [key, pick<unknown>(values)]);
  world.policy = { ...FIXED, ...Object.fromEntries(chosen), check: false };

  const pass = (order: Order) => {
    host.deathRate = pick([0, 0, 0, 0.15]);
    host.pass(order);
  };
  const agentPass = (order: Order) => world.isPaused || pass(order);
  const push = (kind = below(2) ? 'good' : pick(KINDS)) =>
    world.push({ kind, hasHandler: below(5) > 0 });

  const happenings: Record<string, () => unknown> = {
    push: () => [push(), below(4) > 0 && agentPass({ trigger: 'commit', fetch: true })],
    revert() {
      const [before, last] = world.branch.slice(-2);
      if (last)
        world.push({
          kind: before.kind,
          hasHandler: before.hasHandler,
          tree: before.tree,
          reverts: last.id,
        });
    },
    forcePush() {
      const old = pick([...world.commits.values()]);
      const at = world.branch.indexOf(old);
      world.branch = at < 0 ? [old] : world.branch.slice(0, at + 1);
    },
    schedule: () => agentPass({ trigger: 'schedule', fetch: true }),
    drift: () => agentPass({ trigger: 'drift', fetch: false }),
    appointment() {
      const next = host.nextRun();
      world.time += Math.max(0, next?.inMs ?? 0);
      if (next) agentPass({ trigger: next.trigger, fetch: true });
    },
    wait: () => (world.time += pick([MINUTE, 20 * MINUTE, 2 * HOUR])),
    setClock: () => (world.skew += pick([-1000, -3, 3, 1000]) * HOUR),
    reboot: () => [
      world.reboot(pick([MINUTE, 8 * HOUR])),
      agentPass({ trigger: 'boot', fetch: true }),
    ],
    outage: () => (world.isServerUp = below(3) > 0),
    mistype: () => (world.isUrlWrong = below(3) === 0),
    flake: () => Object.assign(world, { isFlaky: below(3) === 0, doHandlersFail: below(4) === 0 }),
    window: () => (world.isWindowOpen = below(4) > 0),
    canaries() {
      for (const canary of world.canaries) if (below(4) > 0) world.converge(canary);
      pick(world.canaries).isSilent = below(6) === 0;
    },
    editSettings() {
      const [key, values] = pick(Object.entries(SETTINGS));
      world.policy = { ...world.policy, [key]: pick<unknown>(values) };
    },
    pause: () => (world.isPaused = below(4) === 0),
    sync: () => agentPass({ trigger: 'manual', fetch: true, skipsWaiting: below(2) === 0 }),
    release: () => pass({ trigger: 'manual', fetch: false, instead: 'release' }),
    rollback() {
      const { undoing, tried } = host.state;
      const last = world.journals.find(({ isRolledBack }) => !isRolledBack);
      if (world.policy.check || undoing || !last || last.commit.id !== tried?.commit) return;
      const { run, from, commit } = last;
      const leaves = from === commit.id ? undefined : { run, back: from };
      const instead = {
        commit: commit.id,
        runs: [run],
        playbooks: [],
        leaves,
        mayRun: !world.isPaused,
      };
      pass({ trigger: 'manual', fetch: false, instead });
    },
    loseState: () => below(3) === 0 && host.loseState(),
  };
  const often = [
    'push',
    'push',
    'push',
    'schedule',
    'schedule',
    'appointment',
    'appointment',
    'canaries',
  ];
  // Left to chance, few histories would get as far as a commit that canaries have passed.
  const followsCanaries = seed % 4 === 0;
  if (followsCanaries)
    world.policy = { ...world.policy, after: 'canaries', soakMs: pick([0, 10 * MINUTE]) };
  const ofCanaries = followsCanaries
    ? Array(4).fill(['canaries', 'appointment', 'schedule', 'wait']).flat()
    : [];
  const names = [...Object.keys(happenings), ...often, ...ofCanaries];

  push();
  for (let count = 0; count < HAPPENINGS; count++) {
    const name = pick(names);
    const at = world.log.push(name) - 1;
    happenings[name]();
    const { tip, policy, isReachable, isFlaky } = world;
    world.log[at] = { name, tip, policy, isReachable, isFlaky } as never;
    host.checkRules();
  }
  recover(world, host);
}

/** From here on only the agent acts, as its polls and the core's appointments tell it to. */
function recover(world: World, host: Host): void {
  Object.assign(world, {
    isServerUp: true,
    isUrlWrong: false,
    isFlaky: false,
    doHandlersFail: false,
  });
  Object.assign(world, {
    isWindowOpen: true,
    isPaused: false,
    policy: { ...world.policy, check: false },
  });
  // With no lifeline to guard it, a host that was cut off needs a person.
  if (world.file?.kind === 'cuts' && !(host.state.lifeline && world.policy.lifelineMs > 0))
    world.file = undefined;
  const mend = world.push({ kind: 'good', hasHandler: true });
  for (const canary of world.canaries) world.converge(Object.assign(canary, { isSilent: false }));
  host.deathRate = 0;
  world.log.push('all is mended');
  for (let count = 0; count < PASSES_TO_RECOVER; count++) {
    const isNews = world.isReachable && host.state.tip?.id !== mend.id;
    const next = isNews ? ({ trigger: 'commit', inMs: 0 } as const) : host.nextRun();
    if (!next) break;
    // Under canaries it looks again at every poll, which would make for many passes in one soak.
    world.time += Math.max(next.inMs, host.state.waiting ? 20 * MINUTE : 0);
    host.pass({ trigger: next.trigger, fetch: true });
    if (world.file?.kind === 'cuts' && !host.state.undoing && !host.state.lifeline)
      world.file = undefined;
  }
  demand(world.file === mend, 'rule 1', `the mend ${mend.id} was never applied`);
  demand(
    host.troubles().length === 0,
    'rule 5',
    `a host that is well says: ${host.troubles().join()}`,
  );
  demand(host.nextRun() === undefined, 'rule 1', 'a host that is well keeps asking for runs');
}

/** Gives the rule that was broken and the history that led there, if any was. */
export function runHistory(
  core: typeof Core,
  seed: number,
): { violation: string; story: string } | undefined {
  const world = new World();
  try {
    play(core, world, seed);
    return undefined;
  } catch (error) {
    if (!(error instanceof Violation)) throw error;
    const lines = world.log.map((line) => (typeof line === 'string' ? line : JSON.stringify(line)));
    return {
      violation: error.message,
      story: [`seed ${seed}`, ...lines, error.message].join('\n'),
    };
  }
}
