import { messageOf } from '../../values/errors.ts';
import { rememberCredential } from '../../values/secrets.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { ensureFile, ensureParent } from '../kit/files.ts';
import { defineModule, type SyncPlan } from '../kit/module.ts';
import type { Options, OptionValues } from '../kit/options.ts';
import type { Task } from '../kit/task.ts';
import { readTextFile } from '../kit/text-file.ts';
import { stateIs } from '../kit/traits.ts';
import { ensureMount, refresh, remountOptions } from './support/ensure-mount.ts';
import {
  isEntryFor,
  parseFstabLine,
  withEntry,
  withoutEntry,
  type FstabEntry,
} from './support/fstab.ts';
import { editLines } from './support/lines.ts';
import { compareSource } from './support/live-mounts.ts';
import { Mounter } from './support/mounter.ts';

const FSTAB = '/etc/fstab';

const OPTIONS = {
  path: { type: 'path', required: true, aliases: ['name'], doc: 'The mount point.' },
  state: {
    type: 'str',
    required: true,
    choices: [
      'absent',
      'absent_from_fstab',
      'mounted',
      'present',
      'unmounted',
      'remounted',
      'ephemeral',
    ],
    doc:
      '`mounted` and `absent` concern both fstab and the mount; `present` and `absent_from_fstab` only fstab; ' +
      '`ephemeral`, `remounted` and `unmounted` only the mount.',
  },
  src: { type: 'path', doc: 'The device, share or directory to mount.' },
  fstype: { type: 'str', doc: 'The type of file system.' },
  opts: { type: 'str', doc: 'Mount options. Default: `defaults`.' },
  opts_no_log: {
    type: 'bool',
    default: false,
    doc: 'Keep `opts` out of results, reports and `--diff`.',
  },
  boot: {
    type: 'bool',
    default: true,
    doc: 'Whether it is mounted at boot. If not, `noauto` joins the options.',
  },
  dump: { type: 'str', default: '0', doc: "fstab's fifth field." },
  passno: {
    type: 'str',
    default: '0',
    doc: "fstab's sixth field: the order in which file systems are checked.",
  },
  fstab: { type: 'str', default: FSTAB, doc: 'The file of mounts.' },
  backup: { type: 'bool', default: false, doc: 'Keep a copy of the old file.' },
} as const satisfies Options;

type MountOptions = OptionValues<typeof OPTIONS>;

function entryOf({
  src = '',
  path,
  fstype = '',
  dump,
  passno,
  boot,
  state,
  ...options
}: MountOptions): FstabEntry {
  const given = options.opts?.trim() || 'defaults';
  const waits = !boot && state !== 'ephemeral' && !given.split(',').includes('noauto');
  return {
    src,
    path,
    fstype,
    opts: waits ? `${given},noauto` : given,
    dump: dump || '0',
    passno: passno || '0',
  };
}

function tableArguments({ fstab }: MountOptions): string[] {
  return fstab === FSTAB ? [] : ['-T', fstab];
}

function* editTable(
  task: Task,
  options: MountOptions,
  entry: FstabEntry | undefined,
): SyncPlan<boolean> {
  const { fstab, path, src, backup } = options;
  if (entry && !(entry.src && entry.path && entry.fstype))
    throw new ModuleFailure('src, path and fstype cannot be empty');
  if (entry) yield* ensureParent(task, fstab);
  const edit = (lines: readonly string[]): string[] =>
    entry ? withEntry(lines, entry) : withoutEntry(lines, path, src);
  return yield* editLines(task, fstab, edit, {
    backup,
    headers: options.opts_no_log ? false : undefined,
  });
}

function listedEntry({ fstab, path, src }: MountOptions): FstabEntry | undefined {
  return readTextFile(fstab)
    ?.lines.map(parseFstabLine)
    .findLast((entry) => isEntryFor(entry, path, src));
}

/** Mounts again what a failed change has taken down. */
function* restoreMount(mounter: Mounter, args: readonly string[]): SyncPlan {
  try {
    if (!mounter.current()) yield* mounter.mount(args);
  } catch (error) {
    mounter.task.warn(
      `What was mounted at ${mounter.path} could not be mounted again: ${messageOf(error)}`,
    );
  }
}

function* ensureMounted(task: Task, options: MountOptions, mounter: Mounter): SyncPlan<boolean> {
  const entry = entryOf(options);
  const old = listedEntry(options);
  const args = tableArguments(options);
  const before = readTextFile(options.fstab)?.text ?? '';
  const wasMounted = mounter.current() !== undefined;
  const edited = yield* editTable(task, options, entry);
  try {
    return (
      (yield* ensureMount(mounter, { entry, edit: edited ? { old } : undefined, args })) || edited
    );
  } catch (error) {
    if (!edited || task.checkMode) throw error;
    // An entry that does not mount could stop the next boot.
    yield* ensureFile(task, options.fstab, before, { headers: false });
    if (wasMounted) yield* restoreMount(mounter, args);
    throw error;
  }
}

function* mountEphemeral(options: MountOptions, mounter: Mounter): SyncPlan {
  const entry = entryOf(options);
  const { src, fstype, opts } = entry;
  const live = mounter.current();
  if (!live) return yield* mounter.mount(['-t', fstype, '-o', opts, src]);
  if (compareSource(mounter.task, live, entry) === 'same')
    return yield* mounter.remount(['-t', fstype, src], opts);
  throw new ModuleFailure(
    'Ephemeral mount point is already mounted with a different source than the specified one.',
  );
}

/** A plan may say whether it changed anything, where its steps do not tell. */
type StatePlan = (task: Task, options: MountOptions, mounter: Mounter) => SyncPlan<boolean | void>;

const STATES: Record<MountOptions['state'], StatePlan> = {
  *present(task, options) {
    yield* editTable(task, options, entryOf(options));
  },
  absent_from_fstab: (task, options) => editTable(task, options, undefined),
  mounted: ensureMounted,
  ephemeral: (_task, options, mounter) => mountEphemeral(options, mounter),
  remounted(_task, options, mounter) {
    const opts = remountOptions(listedEntry(options), options.opts ? [options.opts] : []);
    const args = tableArguments(options);
    return options.opts ? mounter.remount(args, opts) : refresh(mounter, args, opts);
  },
  unmounted: (_task, _options, mounter) => mounter.unmountAll(),
  *absent(task, options, mounter) {
    // The entry goes last, so that a mount that is busy now is tried again.
    if (listedEntry(options)) yield* mounter.unmountAll();
    else if (mounter.current())
      task.warn(`${mounter.path} stays mounted, since ${options.fstab} does not list it.`);
    if (yield* editTable(task, options, undefined)) yield* mounter.removeFolder();
  },
};

export default defineModule({
  name: 'mount',
  collection: 'ansible.posix',
  summary: 'Keeps an entry in fstab, and mounts or unmounts it.',
  testedWith: "util-linux's mount, on tmpfs and bind mounts",
  notes: [
    '`mounted` looks at the running mount too. Another source there is unmounted; ' +
      'a tmpfs with files is only covered.',
    '`absent` leaves a mount point that is not empty, and warns. ' +
      'It does not unmount what fstab does not list.',
    '`boot: false` adds `noauto` also where the options are `defaults`.',
    'What is mounted at /, /dev, /proc, /run or /sys is never replaced. The task warns.',
    'Of the running options it compares `ro`, `nosuid`, `nodev`, `noexec`, `nosymfollow`, those of access times, ' +
      "`hidepid` and a tmpfs's `size`, and remounts if they differ. The others are compared with fstab alone.",
  ],
  options: OPTIONS,
  rules: {
    requiredIf: ['mounted', 'present', 'ephemeral'].map(
      (state) => ['state', state, ['src', 'fstype']] as const,
    ),
  },
  returns: {
    'name, src, fstype, opts, dump, passno, boot, fstab': 'The entry.',
    backup_file: 'The copy, with `backup`.',
  },
  traits: { changesUnprompted: stateIs('remounted') },
  *plan(options, task) {
    if (options.opts_no_log) rememberCredential(options.opts ?? null);
    const changed = yield* STATES[options.state](task, options, new Mounter(task, options.path));
    const { path: name, opts, dump, passno } = entryOf(options);
    const { src, fstype, fstab, boot } = options;
    return {
      changed: changed ?? undefined,
      name,
      src,
      fstype,
      opts: options.opts_no_log ? undefined : opts,
      dump,
      passno,
      fstab,
      boot: boot ? 'yes' : 'no',
    };
  },
});
