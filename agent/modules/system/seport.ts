import { runCommand } from '../kit/commands.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { defineModule } from '../kit/module.ts';
import type { Options, OptionValues } from '../kit/options.ts';
import type { Task } from '../kit/task.ts';
import {
  commitFlags,
  definedInPolicy,
  listRecords,
  SEMANAGE_NOTE,
  SEMANAGE_OPTIONS,
  SEMANAGE_TESTED_WITH,
} from './support/semanage.ts';

const HIGHEST_PORT = 65535;

const OPTIONS = {
  ports: { type: 'list', required: true, doc: 'Ports, and ranges such as `9000-9010`.' },
  proto: { type: 'str', required: true, choices: ['tcp', 'udp'], doc: 'Their protocol.' },
  setype: { type: 'str', required: true, doc: 'Their type, such as `http_port_t`.' },
  local: {
    type: 'bool',
    default: false,
    doc: "Look only at this host's own records, not at those of the policy.",
  },
  ...SEMANAGE_OPTIONS,
} as const satisfies Options;

type Wanted = OptionValues<typeof OPTIONS>;

interface Range {
  low: number;
  high: number;
  /** As semanage spells it. */
  text: string;
}

interface PortRecord extends Range {
  type: string;
}

/** Lines for `semanage import`. */
interface Edit {
  line: string;
  opposite: string;
}

function parseRange(given: string): Range {
  const [, first, last = first] = /^\s*(\d+)(?:\s*-\s*(\d+))?\s*$/.exec(given) ?? [];
  const low = Number(first);
  const high = Number(last);
  if (!(low >= 1 && low <= high && high <= HIGHEST_PORT)) {
    throw new ModuleFailure(
      `'${given}' is not a port from 1 to ${HIGHEST_PORT}, nor a range of them`,
    );
  }
  return { low, high, text: low === high ? String(low) : `${low}-${high}` };
}

async function portRecords(
  task: Task,
  proto: string,
  scope: 'local' | 'all',
): Promise<PortRecord[]> {
  const listing = await listRecords(task, 'port', scope);
  return [...listing.matchAll(/^(\S+) +(\w+) +(\d.*)/gm)]
    .filter((line) => line[2] === proto)
    .flatMap(([, type = '', , ranges = '']) =>
      ranges.split(',').map((range) => ({ ...parseRange(range), type })),
    );
}

function covers(outer: Range, inner: Range): boolean {
  return outer.low <= inner.low && inner.high <= outer.high;
}

/**
 * Without repeats, and without those that lie inside another: a host's own records cannot overlap.
 */
function outermost(ranges: readonly Range[]): Range[] {
  const sorted = ranges.toSorted((one, other) => one.low - other.low || other.high - one.high);
  return sorted.filter((range, at) => !sorted.slice(0, at).some((wider) => covers(wider, range)));
}

function editFor(
  range: Range,
  wanted: Wanted,
  local: readonly PortRecord[],
  all: readonly PortRecord[],
): Edit | undefined {
  const { setype, proto } = wanted;
  const what = `Port ${proto}/${range.text}`;
  const set = (verb: string, type: string): string =>
    `port ${verb} -t ${type} -p ${proto} ${range.text}`;
  const remove = `port -d -p ${proto} ${range.text}`;
  const own = local.find((record) => covers(record, range));
  const inPolicy = all.filter(({ text }) => text === range.text);
  const hasType = own ? own.type === setype : inPolicy.some(({ type }) => type === setype);
  const counts = hasType && (own !== undefined || !wanted.local);
  if (counts === (wanted.state === 'present')) return undefined;
  if (own && own.text !== range.text) {
    throw new ModuleFailure(`${what} is part of the range ${own.text} of ${own.type}: change that`);
  }
  if (wanted.state === 'absent') {
    if (!own) throw definedInPolicy(what);
    return { line: remove, opposite: set(inPolicy.length > 1 ? '-m' : '-a', setype) };
  }
  if (own) return { line: set('-m', setype), opposite: set('-m', own.type) };
  return { line: set(inPolicy.length > 0 ? '-m' : '-a', setype), opposite: remove };
}

export default defineModule({
  name: 'seport',
  collection: 'community.general',
  summary: 'Gives network ports an SELinux type.',
  testedWith: SEMANAGE_TESTED_WITH,
  notes: [
    SEMANAGE_NOTE,
    'All ports of a task change together, or none does.',
    "A port has the type of this host's own record, if one covers it. Ansible says `ok` where " +
      'only the overruled record of the policy has the type.',
  ],
  options: OPTIONS,
  returns: { 'ports, proto, setype, state': 'As given.' },
  async *plan(wanted, task) {
    const { ports, proto, setype, state } = wanted;
    const flags = commitFlags(wanted);
    if (!/^\w[\w.-]*$/.test(setype)) throw new ModuleFailure(`'${setype}' is not a type's name`);
    const given = ports.flatMap((port) => port.split(',')).map(parseRange);
    const distinct = new Map(given.map((range) => [range.text, range]));
    const ranges = state === 'present' ? outermost(given) : [...distinct.values()];
    const local = await portRecords(task, proto, 'local');
    const all = await portRecords(task, proto, 'all');
    const edits = ranges.flatMap((range) => editFor(range, wanted, local, all) ?? []);
    if (edits.length > 0) {
      // One transaction, since each compiles the whole policy.
      const argv = ['semanage', 'import', ...flags];
      const subject = `the SELinux type of ${proto} ${ports.join(', ')}`;
      const opposites = edits.map(({ opposite }) => `${opposite}\n`).join('');
      yield* runCommand(task, argv, {
        description: `change ${subject}`,
        input: edits.map(({ line }) => `${line}\n`).join(''),
        undo: { reversals: [{ subject, commands: [{ argv, input: opposites }] }] },
      });
    }
    return { ports, proto, setype, state };
  },
});
