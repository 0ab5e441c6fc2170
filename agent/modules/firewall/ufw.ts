import { constants } from 'node:fs';
import { mayAccess, statOf } from '../../host/files.ts';
import type { Undo } from '../../host/undo.ts';
import { runCommand } from '../kit/commands.ts';
import { probeFailure } from '../kit/probe-failure.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { defineModule, type Plan, type SyncPlan } from '../kit/module.ts';
import type { Task } from '../kit/task.ts';
import { stateIs } from '../kit/traits.ts';
import { UFW_OPTIONS, type UfwOptions } from './support/ufw-options.ts';
import {
  expectedRecords,
  RULE_FILES,
  ruleArguments,
  storedRecords,
  trialDiffers,
  ufwSetting,
} from './support/ufw-rule.ts';
import { UNDO_RELOAD, UNDO_SETTING, undoState } from './support/ufw-undo.ts';

const POLICIES = { allow: 'ACCEPT', deny: 'DROP', reject: 'REJECT' };
const CHAINS: Record<string, string | undefined> = {
  incoming: 'INPUT',
  outgoing: 'OUTPUT',
  routed: 'FORWARD',
};

/** Runs ufw, and keeps the command lines. */
class Ufw {
  readonly commands: string[] = [];

  constructor(readonly task: Task) {}

  *run(args: string[], undo: Undo = UNDO_SETTING): SyncPlan<true> {
    const line = ['ufw', ...args].join(' ');
    this.commands.push(line);
    const difference = { before: '', after: '', prepared: `${line}\n` };
    yield* runCommand(this.task, ['ufw', ...args], {
      description: `run ${line}`,
      difference,
      undo,
    });
    return true;
  }

  /** Whether its rules are in the kernel, whatever its settings say. */
  async isLoaded(): Promise<boolean> {
    if (this.task.findProgram('iptables') === undefined) return false;
    const { rc, stdout } = await this.task.probe(['iptables', '-w', '-S']);
    return (
      rc === 0 &&
      stdout.includes('-N ufw-user-input') &&
      stdout.includes('-A INPUT -j ufw-before-input')
    );
  }
}

async function* setState(ufw: Ufw, state: NonNullable<UfwOptions['state']>): Plan<boolean> {
  if (state === 'reloaded') return yield* ufw.run(['-f', 'reload'], UNDO_RELOAD);
  const wasLoaded = await ufw.isLoaded();
  if (state === 'reset')
    return yield* ufw.run(['-f', 'reset'], undoState(wasLoaded, { resets: true }));
  const wanted = state === 'enabled';
  if ((ufwSetting('ENABLED') === 'yes') === wanted && wasLoaded === wanted) return false;
  yield* ufw.run(['-f', wanted ? 'enable' : 'disable'], undoState(wasLoaded));
  if (ufw.task.checkMode || !wanted || (await ufw.isLoaded())) return true;
  // ufw hooks its chains in only when it makes them, and only a flush of every rule on the host
  // removes them.
  throw new ModuleFailure(
    'ufw is enabled, but something has flushed its rules from the kernel. ' +
      "Run '/lib/ufw/ufw-init flush-all' or reboot.",
  );
}

function* setDefault(
  ufw: Ufw,
  policy: keyof typeof POLICIES,
  direction = 'incoming',
): SyncPlan<boolean> {
  const chain = CHAINS[direction];
  if (chain === undefined) {
    throw new ModuleFailure(
      'For default, direction must be one of "outgoing", "incoming" and "routed", or not be given.',
    );
  }
  return (
    ufwSetting(`DEFAULT_${chain}_POLICY`) !== POLICIES[policy] &&
    (yield* ufw.run(['default', policy, direction]))
  );
}

function* setLogging(ufw: Ufw, level: string): SyncPlan<boolean> {
  const current = ufwSetting('LOGLEVEL') ?? 'off';
  return (
    (level === 'on' ? current === 'off' : current !== level) && (yield* ufw.run(['logging', level]))
  );
}

async function* setRule(ufw: Ufw, rule: UfwOptions): Plan<boolean> {
  const { task } = ufw;
  const args = ruleArguments(rule);
  const before = storedRecords();
  const expected = expectedRecords(rule);
  if (!rule.delete && expected.length > 0 && expected.every((record) => before.includes(record)))
    return false;
  if (!task.checkMode || task.findProgram('ufw') === undefined) {
    yield* ufw.run(args);
    return task.checkMode || storedRecords().join('\n') !== before.join('\n');
  }
  const trial = await task.probe(['ufw', '--dry-run', ...args]);
  if (trial.rc !== 0) throw probeFailure('ufw refuses the rule', trial);
  return trialDiffers(trial.stdout) && (yield* ufw.run(args));
}

export default defineModule({
  name: 'ufw',
  collection: 'community.general',
  summary: 'Sets the rules, defaults, logging and state of the ufw firewall.',
  testedWith: 'ufw 0.36',
  notes: [
    '`default` and `logging` are `changed` exactly when the setting changes, ' +
      'also while the firewall is off.',
    '`state: enabled` looks at the kernel too: it loads missing rules, and fails where ufw cannot.',
  ],
  options: UFW_OPTIONS,
  rules: {
    requiredOneOf: [['state', 'default', 'rule', 'logging']],
    mutuallyExclusive: [
      ['name', 'proto', 'logging'],
      ['direction', 'interface_in'],
      ['direction', 'interface_out'],
    ],
    requiredBy: { interface: ['direction'] },
  },
  returns: {
    commands: 'The ufw commands that were run.',
    msg: 'What `ufw status verbose` says, after a change.',
  },
  traits: { changesUnprompted: stateIs('reloaded', 'reset') },
  async *plan(options, task) {
    if (!task.checkMode) task.requireProgram('ufw');
    if (RULE_FILES.some((file) => statOf(file) && !mayAccess(file, constants.R_OK))) {
      throw new ModuleFailure('ERROR: You need to be root to run this script');
    }
    const ufw = new Ufw(task);
    const changed = [
      options.state && (yield* setState(ufw, options.state)),
      options.default && (yield* setDefault(ufw, options.default, options.direction)),
      options.rule && (yield* setRule(ufw, options)),
      options.logging && (yield* setLogging(ufw, options.logging)),
    ].includes(true);
    const status =
      changed && !task.checkMode ? await task.probe(['ufw', 'status', 'verbose']) : undefined;
    return { changed, commands: ufw.commands, msg: status?.stdout.trimEnd() };
  },
});
