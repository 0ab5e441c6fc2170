import type { Json } from '../../values/convert.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { defineModule, type Plan, type SyncPlan } from '../kit/module.ts';
import type { Task } from '../kit/task.ts';
import { flags, packageNames } from './support/arguments.ts';
import { commit, query, type PackageChange } from './support/transaction.ts';

interface Snap {
  version: string;
  channel: string;
  isDisabled: boolean;
}

const LOCK = { busy: /change in progress|too early for operation/, seconds: 60 };

async function installedSnaps(task: Task): Promise<Map<string, Snap>> {
  // In check mode, an earlier task may be the one that installs snapd.
  if (task.checkMode && !task.findProgram('snap')) return new Map();
  const rows = (await query(task, { argv: ['snap', 'list'] })).split('\n').slice(1).filter(Boolean);
  return new Map(
    rows.map((row) => {
      const [name = '', version = '', , channel = '', , notes = ''] = row.split(/\s+/);
      return [name, { version, channel, isDisabled: notes.split(',').includes('disabled') }];
    }),
  );
}

async function nameOf(task: Task, entry: string): Promise<string> {
  if (!entry.endsWith('.snap')) return entry;
  return /^name:\s*(\S+)/m.exec(await query(task, { argv: ['snap', 'info', entry] }))?.[1] ?? entry;
}

/** A risk alone is of the track that is in use, and a track alone is stable. */
function isTracking(held: string, wanted: string): boolean {
  const isRisk = /^(stable|candidate|beta|edge)(\/|$)/.test(wanted);
  return isRisk
    ? held.replace(/^[^/]*\//, '') === wanted
    : held === wanted || held === `${wanted}/stable`;
}

function hasValue(settings: Json | undefined, key: string, value: string): boolean {
  const child = (parent: Json | undefined, part: string): Json | undefined =>
    typeof parent === 'object' && parent !== null && !Array.isArray(parent)
      ? parent[part]
      : undefined;
  const held = key.split('.').reduce(child, settings);
  try {
    return held === value || JSON.stringify(held) === JSON.stringify(JSON.parse(value));
  } catch {
    return false;
  }
}

/** Gives the options that it set, as `snap:key=value`. */
async function* configure(
  task: Task,
  name: string,
  entries: string[],
  names: string[],
): Plan<string[]> {
  const own = entries.flatMap((entry) => {
    const [, snap = name, key, value = ''] =
      /^(?:([^\s:=]+):)?([^\s=]+)\s*=\s*(.*)$/s.exec(entry) ?? [];
    if (key === undefined) throw new ModuleFailure(`Cannot parse set option '${entry}'`);
    if (!names.includes(snap))
      throw new ModuleFailure(
        `Cannot set option '${entry}' for snap '${snap}' that was not part of the ` +
          `module's name option`,
      );
    return snap === name ? [{ key, value }] : [];
  });
  if (own.length === 0) return [];
  const answer = task.findProgram('snap')
    ? await task.probe(['snap', 'get', '-d', name])
    : undefined;
  const settings = answer?.rc === 0 ? (JSON.parse(answer.stdout) as Json) : undefined;
  const wrong = own.filter(({ key, value }) => !hasValue(settings, key, value));
  const pairs = wrong.map(({ key, value }) => `${key}=${value}`);
  const changes = wrong.map(({ key }) => ({ name: `${name}:${key}`, before: '', after: '(set)' }));
  yield* commit(task, { argv: ['snap', 'set', name, ...pairs], changes, lock: LOCK });
  return pairs.map((pair) => `${name}:${pair}`);
}

export default defineModule({
  name: 'snap',
  collection: 'community.general',
  summary: 'Installs, removes and configures snaps.',
  notes: ['An installed snap changes its channel only where `channel` is given.'],
  testedWith: 'a stand-in for snap only',
  options: {
    name: { type: 'list', required: true, doc: 'Snaps, or .snap files.' },
    state: {
      type: 'str',
      default: 'present',
      choices: ['absent', 'present', 'enabled', 'disabled'],
      doc: '`enabled` and `disabled` are for snaps that are installed.',
    },
    channel: {
      type: 'str',
      doc: 'The channel to track. A new snap tracks `stable` unless it is given.',
    },
    classic: { type: 'bool', default: false, doc: 'Allows a snap that is not confined.' },
    dangerous: {
      type: 'bool',
      default: false,
      doc: 'Allows a file that the store has not signed.',
    },
    options: {
      type: 'list',
      default: [],
      doc: 'Settings, as `key=value` for every snap or `snap:key=value` for one.',
    },
  },
  returns: {
    'snaps_installed, snaps_removed, snaps_enabled, snaps_disabled':
      'The snaps that this happened to.',
    options_changed: 'The settings that changed, as `snap:key=value`.',
    cmd: 'The commands that installed, removed or switched snaps.',
    'channel, classic': 'The options of these names.',
  },
  async *plan(options, task) {
    const { state, channel, classic } = options;
    const installed = await installedSnaps(task);
    const done: Record<string, string[]> = {};
    const commands: string[] = [];
    function* run(field: string, args: string[], change: PackageChange): SyncPlan {
      yield* commit(task, { argv: ['snap', ...args], changes: [change], lock: LOCK });
      commands.push(['snap', ...args].join(' '));
      (done[field] ??= []).push(change.name);
    }
    const names: string[] = [];
    for (const entry of packageNames(options.name)) {
      const name = await nameOf(task, entry);
      const held = installed.get(name);
      names.push(name);
      if (state === 'absent') {
        if (held) yield* run('snaps_removed', ['remove', name], { name, before: held.version });
      } else if (state !== 'present') {
        if (!held && !task.checkMode) throw new ModuleFailure(`snap "${name}" is not installed`);
        const verb = state === 'enabled' ? 'enable' : 'disable';
        if (held?.isDisabled !== (state === 'disabled'))
          yield* run(`snaps_${state}`, [verb, name], { name, before: '', after: state });
      } else if (
        held ? channel !== undefined && !isTracking(held.channel, channel) : name !== 'system'
      ) {
        const switches = flags({
          '--classic': classic,
          '--dangerous': !held && options.dangerous,
          '--channel': channel,
        });
        const change = { name, before: held?.channel, after: channel ?? '' };
        yield* run('snaps_installed', [held ? 'refresh' : 'install', ...switches, entry], change);
      }
    }
    const set: string[] = [];
    const active =
      state === 'present' ? names.filter((name) => !installed.get(name)?.isDisabled) : [];
    for (const name of active) set.push(...(yield* configure(task, name, options.options, names)));
    return {
      ...done,
      options_changed: set.length > 0 ? set : undefined,
      cmd: commands.join('; ') || undefined,
      channel,
      classic,
    };
  },
});
