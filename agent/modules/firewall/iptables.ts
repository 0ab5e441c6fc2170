import { words } from '../../facts/read.ts';
import type { ProgramResult } from '../../host/programs.ts';
import type { Reversal } from '../../host/undo.ts';
import { programFailure, runCommand } from '../kit/commands.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { defineModule, type Plan, type SyncPlan } from '../kit/module.ts';
import type { Task } from '../kit/task.ts';
import { IPTABLES_OPTIONS, type IptablesOptions } from './support/iptables-options.ts';
import { ruleArguments } from './support/iptables-rule.ts';
import {
  rulesIn,
  undoAdding,
  undoChain,
  undoPolicy,
  undoRemoving,
} from './support/iptables-undo.ts';

/**
 * iptables exits with 1 or 2 for a rule, chain or target that is not there, and with more if it
 * could not look.
 */
const NOT_THERE = [1, 2];

/** One table of one IP version. */
class Table {
  readonly argv: string[];

  constructor(
    readonly task: Task,
    { ip_version, table, wait }: IptablesOptions,
  ) {
    this.argv = [
      ip_version === 'ipv6' ? 'ip6tables' : 'iptables',
      '-w',
      ...(wait ? [wait] : []),
      '-t',
      table,
    ];
  }

  /** Undefined if what was asked about is not there. */
  async ask(...args: string[]): Promise<ProgramResult | undefined> {
    if (this.task.checkMode && this.task.findProgram(this.argv[0] ?? '') === undefined)
      return undefined;
    const done = await this.task.probe([...this.argv, ...args]);
    if (done.rc === 0) return done;
    if (NOT_THERE.includes(done.rc) && !/Try `ip6?tables -h'/.test(done.stderr)) return undefined;
    // A rule that calls a missing chain cannot be there.
    if (/Chain '.*' does not exist|Couldn't load target|Set .* doesn't exist/.test(done.stderr))
      return undefined;
    throw programFailure('Could not read the firewall', done);
  }

  async list(...scope: string[]): Promise<string | undefined> {
    return (await this.ask('-S', ...scope))?.stdout;
  }

  *change(description: string, args: string[], reversals: Reversal[]): SyncPlan {
    const difference = {
      before: '',
      after: '',
      prepared: `${[...this.argv, ...args].join(' ')}\n`,
    };
    yield* runCommand(this.task, [...this.argv, ...args], {
      description,
      difference,
      undo: { reversals },
    });
  }
}

async function* ensureRule(
  table: Table,
  chain: string,
  rule: string[],
  options: IptablesOptions,
): Plan {
  const isThere = async (): Promise<boolean> =>
    (await table.ask('-C', chain, ...rule)) !== undefined;
  const wanted = options.state === 'present';
  if (rule.length > 0 && (await isThere()) === wanted) return;
  if (
    options.chain_management &&
    (wanted || rule.length === 0) &&
    ((await table.ask('-S', chain)) !== undefined) !== wanted
  ) {
    const reversal = undoChain(table.argv, chain, !wanted);
    yield* table.change(
      `${wanted ? 'add' : 'remove'} the chain ${chain}`,
      [wanted ? '-N' : '-X', chain],
      [reversal],
    );
  }
  if (rule.length === 0) return;
  if (wanted) {
    const place =
      options.action === 'insert' ? ['-I', chain, ...words(options.rule_num ?? '')] : ['-A', chain];
    const counters = options.set_counters ? ['-c', ...options.set_counters.split(/[\s,]+/)] : [];
    const number =
      options.action === 'insert'
        ? Number(options.rule_num || 1)
        : rulesIn((await table.list(chain)) ?? '').length + 1;
    const reversal = undoAdding(table.argv, chain, rule, number);
    return yield* table.change(
      `add a rule to ${chain}`,
      [...place, ...rule, ...counters],
      [reversal],
    );
  }
  do {
    const reversals = undoRemoving(table.argv, [chain], (await table.list(chain)) ?? '', options);
    yield* table.change(`remove a rule from ${chain}`, ['-D', chain, ...rule], reversals);
  } while (!table.task.checkMode && (await isThere()));
}

async function* apply(task: Task, options: IptablesOptions): Plan {
  const { chain, policy, flush } = options;
  const table = new Table(task, options);
  const scope = chain === undefined ? [] : [chain];
  if (flush) {
    const listing = await table.list(...scope);
    if (listing !== undefined && rulesIn(listing).length === 0) return;
    const reversals = undoRemoving(table.argv, scope, listing ?? '');
    yield* table.change(`flush ${chain ?? options.table}`, ['-F', ...scope], reversals);
  } else if (chain === undefined) {
    throw new ModuleFailure('Either chain or flush parameter must be specified.');
  } else if (policy) {
    const current = /^-P \S+ (\S+)/m.exec((await table.list(chain)) ?? '')?.[1];
    if (current === policy) return;
    const reversals = current === undefined ? [] : [undoPolicy(table.argv, chain, current)];
    yield* table.change(
      `set the policy of ${chain} to ${policy}`,
      ['-P', chain, policy],
      reversals,
    );
  } else {
    yield* ensureRule(table, chain, ruleArguments(options), options);
  }
}

export default defineModule({
  name: 'iptables',
  summary:
    'Adds or removes a rule, a chain or a policy of the running firewall. It does not save them.',
  testedWith: 'iptables 1.8 (nf_tables)',
  notes: [
    '`flush` is `changed` only where there was a rule.',
    '`state: absent` removes every copy of the rule.',
    'A task that gives no rule adds none, where Ansible adds an empty one.',
  ],
  options: IPTABLES_OPTIONS,
  rules: {
    mutuallyExclusive: [['set_dscp_mark', 'set_dscp_mark_class']],
    requiredIf: [['jump', 'TEE', ['gateway']]],
    requiredTogether: [['match_set', 'match_set_flags']],
  },
  returns: {
    rule: "The rule, as iptables' arguments.",
    'table, chain, state, flush, ip_version, wait': 'As given.',
  },
  async *plan(options, task) {
    const {
      ip_version,
      table,
      chain = null,
      state,
      flush,
      chain_management,
      wait = null,
    } = options;
    for (const version of ip_version === 'both' ? (['ipv4', 'ipv6'] as const) : [ip_version]) {
      yield* apply(task, { ...options, ip_version: version });
    }
    return {
      ip_version,
      table,
      chain,
      state,
      flush,
      chain_management,
      wait,
      rule: ruleArguments(options).join(' '),
    };
  },
});
