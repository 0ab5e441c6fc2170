import type { Fields } from '../../values/convert.ts';
import { runCommand } from '../kit/commands.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { defineModule, type Plan, type SyncPlan } from '../kit/module.ts';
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

/** As semanage lists them. */
const FILE_KINDS = {
  a: 'all files',
  b: 'block device',
  c: 'character device',
  d: 'directory',
  f: 'regular file',
  l: 'symbolic link',
  p: 'named pipe',
  s: 'socket',
};
/** The type that leaves a file's label alone. */
const NO_TYPE = '<<none>>';

const OPTIONS = {
  target: {
    type: 'str',
    required: true,
    aliases: ['path'],
    doc: 'A regular expression for paths, such as `/srv/www(/.*)?`; with `substitute`, a folder.',
  },
  setype: { type: 'str', doc: `Their type, or \`${NO_TYPE}\`.` },
  seuser: { type: 'str', doc: 'Their SELinux user. Default: as it is, or `system_u`.' },
  selevel: { type: 'str', aliases: ['serange'], doc: 'Their range. Default: as it is, or `s0`.' },
  ftype: {
    type: 'str',
    default: 'a',
    choices: ['a', 'b', 'c', 'd', 'f', 'l', 'p', 's'],
    doc: 'The kind of file, by the letter of `find -type`. `a` is all.',
  },
  substitute: {
    type: 'str',
    aliases: ['equal'],
    doc: 'Label what is below `target` as if it were below this path.',
  },
  ...SEMANAGE_OPTIONS,
} as const satisfies Options;

type Wanted = OptionValues<typeof OPTIONS>;

interface Context {
  type: string;
  user?: string;
  /** A policy without MLS has none. */
  range?: string;
}

function contextIn(listing: string, { target, ftype }: Wanted): Context | undefined {
  const rest = listing
    .split('\n')
    .filter((line) => line.startsWith(`${target} `))
    .map((line) => /^ +([a-z ]+?) +(\S+:\S+|<<None>>) *$/.exec(line.slice(target.length)))
    .find((columns) => columns?.[1] === FILE_KINDS[ftype]);
  if (!rest) return undefined;
  const [user, , type, ...range] = (rest[2] ?? '').split(':');
  return type === undefined
    ? { type: NO_TYPE }
    : { user, type, range: range.join(':') || undefined };
}

function substituteIn(listing: string, target: string): string | undefined {
  const start = `${target} = `;
  const line = listing.split('\n').find((each) => each.startsWith(start));
  return line?.slice(start.length).trim();
}

function contextFlags({ type, user, range }: Context): string[] {
  return ['-t', type, ...(user ? ['-s', user] : []), ...(range ? ['-r', range] : [])];
}

function* commit(task: Task, wanted: Wanted, flags: string[], opposite: string[]): SyncPlan {
  const command = (own: string[]): string[] => {
    return ['semanage', 'fcontext', ...commitFlags(wanted), ...own, '--', wanted.target];
  };
  const subject = `the SELinux context of ${wanted.target}`;
  yield* runCommand(task, command(flags), {
    description: `change ${subject}`,
    undo: { reversals: [{ subject, commands: [{ argv: command(opposite) }] }] },
  });
}

/** By removing and adding, since some releases of semanage cannot modify an equivalence. */
function* setSubstitute(task: Task, wanted: Wanted, old?: string, substitute?: string): SyncPlan {
  if (old === substitute) return;
  if (old) yield* commit(task, wanted, ['-d', '-e', old], ['-a', '-e', old]);
  if (substitute) yield* commit(task, wanted, ['-a', '-e', substitute], ['-d', '-e', substitute]);
}

async function* setContext(task: Task, wanted: Wanted, type: string, own?: Context): Plan<Fields> {
  const old = own ?? contextIn(await listRecords(task, 'fcontext', 'all'), wanted);
  const user = wanted.seuser ?? old?.user ?? 'system_u';
  const range = wanted.selevel ?? old?.range ?? 's0';
  const context = type === NO_TYPE ? { type } : { type, user, range };
  const isSame =
    old?.type === type && (old.user ?? user) === user && (old.range ?? range) === range;
  if (!isSame) {
    const kind = ['-f', wanted.ftype];
    const opposite = own ? ['-m', ...kind, ...contextFlags(own)] : ['-d', ...kind];
    yield* commit(task, wanted, [old ? '-m' : '-a', ...kind, ...contextFlags(context)], opposite);
  }
  return { seuser: user, serange: range };
}

async function* removeContext(task: Task, wanted: Wanted, own?: Context): Plan {
  const kind = ['-f', wanted.ftype];
  if (own) {
    yield* commit(task, wanted, ['-d', ...kind], ['-a', ...kind, ...contextFlags(own)]);
    return;
  }
  const inPolicy = contextIn(await listRecords(task, 'fcontext', 'all'), wanted);
  // The policy's own record, of another type, is what is left once the host's is gone.
  if (inPolicy && inPolicy.type === (wanted.setype ?? inPolicy.type)) {
    throw definedInPolicy(`File context for ${wanted.target}`);
  }
}

export default defineModule({
  name: 'sefcontext',
  collection: 'community.general',
  summary: 'Says which SELinux context the files at some paths should have.',
  testedWith: SEMANAGE_TESTED_WITH,
  notes: [SEMANAGE_NOTE, 'It relabels no file: `restorecon` does.'],
  options: OPTIONS,
  rules: {
    mutuallyExclusive: [
      ['setype', 'substitute'],
      ['substitute', 'seuser'],
      ['substitute', 'selevel'],
    ],
    requiredIf: [['state', 'present', ['setype', 'substitute'], 'any']],
  },
  returns: {
    'target, ftype, setype, substitute, state': 'As given.',
    'seuser, serange': 'Those of the record, with `present`.',
  },
  async *plan(wanted, task) {
    const { target, ftype, setype, substitute, state } = wanted;
    commitFlags(wanted);
    if (/^$|\s/.test(target) || /\s/.test(substitute ?? '')) {
      throw new ModuleFailure('A path cannot be empty or hold a blank: write a blank as \\s');
    }
    if (
      substitute !== undefined &&
      [target, substitute].some((path) => !/^\/(.*[^/])?$/.test(path))
    ) {
      throw new ModuleFailure('With `substitute`, both paths must be absolute and not end in "/"');
    }
    const fields = { target, ftype, setype: setype ?? null, substitute: substitute ?? null, state };
    const local = await listRecords(task, 'fcontext', 'local');
    const own = contextIn(local, wanted);
    const oldSubstitute = substituteIn(local, target);
    if (state === 'present') {
      if (setype !== undefined)
        return { ...fields, ...(yield* setContext(task, wanted, setype, own)) };
      yield* setSubstitute(task, wanted, oldSubstitute, substitute);
      return { ...fields, seuser: null, serange: null };
    }
    if (setype === undefined && (substitute ?? oldSubstitute) === oldSubstitute) {
      yield* setSubstitute(task, wanted, oldSubstitute);
    }
    if (substitute === undefined) yield* removeContext(task, wanted, own);
    return fields;
  },
});
