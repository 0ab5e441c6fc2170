import { resolve } from 'node:path';
import { isPlanned, statOf } from '../../host/files.ts';
import { onLiveHost } from '../../host/overlay/current.ts';
import type { Fields } from '../../values/convert.ts';
import { splitShellWords } from '../../values/shell-words.ts';
import { runCommand } from '../kit/commands.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { cannotForesee, MissingFailure } from '../kit/missing.ts';
import { defineModule, type Plan } from '../kit/module.ts';
import type { Options, OptionValues } from '../kit/options.ts';
import type { Task } from '../kit/task.ts';
import {
  checkUnused,
  describeSignature,
  mountPointOf,
  signatureOf,
  sizeOfDevice,
} from './support/block-device.ts';
import {
  FILESYSTEM_KINDS,
  type FilesystemKind,
  type UuidSupport,
} from './support/filesystem-kinds.ts';

const KIND_NAMES = Object.keys(FILESYSTEM_KINDS) as (keyof typeof FILESYSTEM_KINDS)[];
/** The words for no UUID, and for a new one each time. */
const NO_UUID = /^(clear|nil|[0-]+)$/;
const ANY_UUID = /^(random|time|generate)$/;

const OPTIONS = {
  dev: {
    type: 'path',
    required: true,
    aliases: ['device'],
    doc: 'A block device or an image file.',
  },
  fstype: {
    type: 'str',
    aliases: ['type'],
    choices: [...KIND_NAMES, 'ufs'],
    doc: "The kind. `lvm` makes a physical volume. `ufs` is FreeBSD's, and is refused.",
  },
  state: {
    type: 'str',
    default: 'present',
    choices: ['present', 'absent'],
    doc: '`absent` wipes the signatures of a device that holds a file system of any kind.',
  },
  force: {
    type: 'bool',
    default: false,
    doc:
      'Make it anew **at every run**, over whatever is there. ' +
      'With `resizefs`, only over another kind.',
  },
  opts: { type: 'str', doc: 'More arguments for mkfs, split as a shell does.' },
  resizefs: {
    type: 'bool',
    default: false,
    doc: 'Grow it to fill the device: ext, f2fs, lvm, vfat, and while mounted btrfs and xfs.',
  },
  uuid: { type: 'str', doc: 'Its UUID: ext, xfs and lvm. One in `opts` comes first.' },
} as const satisfies Options;

type Wanted = OptionValues<typeof OPTIONS>;

function kindOf({ fstype, uuid }: Wanted): FilesystemKind {
  if (fstype === undefined || fstype === 'ufs') {
    throw new ModuleFailure("kedge cannot make ufs, which is FreeBSD's");
  }
  const kind: FilesystemKind = FILESYSTEM_KINDS[fstype];
  if (uuid && !kind.uuid) {
    throw new ModuleFailure(
      `module does not support UUID option for this filesystem (${fstype}) yet.`,
    );
  }
  return kind;
}

function uuidInOptions(
  { opts = '' }: Wanted,
  support: UuidSupport | undefined,
): string | undefined {
  return support?.inOptions.exec(splitShellWords(opts).join(' '))?.[1];
}

async function* create(task: Task, wanted: Wanted, kind: FilesystemKind): Plan {
  const { dev, fstype, uuid, opts = '' } = wanted;
  const given = splitShellWords(opts);
  const needsUuid = uuid && uuidInOptions(wanted, kind.uuid) === undefined;
  const identity = needsUuid ? (kind.uuid?.atCreation(uuid) ?? []) : [];
  yield* runCommand(task, [...kind.make, ...given, ...identity, dev], {
    description: `make a file system (${fstype}) on ${dev}`,
  });
  if (task.checkMode) return;
  if ((await signatureOf(task, dev)).isAmbiguous) {
    const others = `no${kind.signatures.join(',')}`;
    yield* runCommand(task, ['wipefs', '--all', '--types', others, dev], {
      description: `wipe the old signatures that ${kind.make[0]} has left on ${dev}`,
    });
  }
  // The next run would take anything else for an empty device, or for another's.
  const { type = 'nothing' } = await signatureOf(task, dev);
  if (!kind.signatures.includes(type)) {
    throw new ModuleFailure(
      `${dev} holds ${type} after ${kind.make[0]}, not ${fstype}: see 'opts'`,
    );
  }
}

async function* grow(task: Task, { dev, fstype }: Wanted, kind: FilesystemKind): Plan<Fields> {
  const { growth, title } = kind;
  if (!growth)
    throw new ModuleFailure(`module does not support resizing ${fstype} filesystem yet.`);
  const isFull = { changed: false, msg: `${title} filesystem is using the whole device ${dev}` };
  const extent = await growth.measure(task, dev);
  if ((await sizeOfDevice(task, dev)) - extent.size < extent.leastGrowth) return isFull;
  const place = growth.needsMount ? await mountPointOf(task, dev) : dev;
  if (!place) throw new MissingFailure(`${dev} needs to be mounted for ${title} operations`);
  const { stdout } = yield* runCommand(task, growth.command(place, extent), {
    description: `grow the file system on ${dev}`,
  });
  // Only its own program knows for sure whether the last bit of room is of use.
  const hasGrown = task.checkMode || (await growth.measure(task, dev)).size > extent.size;
  return hasGrown ? { msg: stdout } : isFull;
}

async function* setUuid(task: Task, wanted: Wanted, kind: FilesystemKind, old = ''): Plan<Fields> {
  const { dev } = wanted;
  if (!wanted.uuid || !kind.uuid) return {};
  const uuid = uuidInOptions(wanted, kind.uuid) ?? wanted.uuid;
  const plain = (text: string): string => text.replaceAll('-', '').toLowerCase();
  if (plain(old) === (NO_UUID.test(uuid) ? '' : plain(uuid))) return {};
  const { stdout } = yield* runCommand(task, [...kind.uuid.change(uuid), dev], {
    description: `set the UUID of ${dev}`,
  });
  // xfs_admin exits with 0 where it refuses.
  if (!task.checkMode && ((await signatureOf(task, dev)).uuid ?? '') === old) {
    throw new ModuleFailure(`Could not set the UUID of ${dev}: ${stdout.trim()}`);
  }
  return { msg: stdout };
}

export default defineModule({
  name: 'filesystem',
  collection: 'community.general',
  summary: 'Makes, grows or wipes the file system of a device or an image file.',
  testedWith:
    "Debian's programs for ext, xfs, btrfs, f2fs, vfat and swap, on image files only; stand-ins " +
    'for growing what is mounted; not bcachefs, lvm, ocfs2 or reiserfs, nor growing vfat',
  notes: [
    'Without `force` it formats only a device on which blkid and wipefs find nothing. Unlike Ansible, it ' +
      'also stops at a partition table, at several signatures, and at a device that it cannot read.',
    'It never formats or wipes what is mounted or in use as swap.',
    'A `uuid` that the file system has already is no change. As in Ansible, an existing lvm volume ' +
      'with another gets a random one, at every run.',
    'For bcachefs, `resizefs` and `uuid` are refused.',
    'A rollback cannot undo it.',
  ],
  options: OPTIONS,
  rules: { requiredIf: [['state', 'present', ['fstype']]] },
  returns: { msg: 'What the program printed, after growing it or setting its UUID.' },
  traits: {
    actsBlindly: ({ state, force, resizefs, uuid = '' }) =>
      state === 'present' && ((force && !resizefs) || ANY_UUID.test(uuid)),
    changesUnprompted: ({ resizefs }) => resizefs,
  },
  async *plan(given, task) {
    const wanted = { ...given, dev: resolve(given.dev) };
    const { dev, state, force, resizefs, uuid } = wanted;
    if (resizefs && uuid)
      throw new ModuleFailure('parameters are mutually exclusive: resizefs|uuid');
    const info = statOf(dev);
    if (!info && state === 'absent') return { msg: `Device ${dev} not found.` };
    if (!info) throw new MissingFailure(`Device ${dev} not found.`);
    if (!info.isFile() && !info.isBlockDevice()) {
      throw new ModuleFailure(`${dev} is neither a block device nor a regular file`);
    }
    if (isPlanned(dev) && !onLiveHost(() => statOf(dev))) {
      return cannotForesee(task, `${dev} is not there yet`);
    }
    const signature = await signatureOf(task, dev);
    if (state === 'absent') {
      if (!signature.type && !signature.isAmbiguous) return {};
      await checkUnused(task, dev);
      yield* runCommand(task, ['wipefs', '--all', dev], { description: `wipe ${dev}` });
      return {};
    }
    const kind = kindOf(wanted);
    if (kind.signatures.includes(signature.type ?? '')) {
      if (resizefs) return yield* grow(task, wanted, kind);
      if (!force) return yield* setUuid(task, wanted, kind, signature.uuid);
    }
    const content = describeSignature(signature);
    if (content && !force) {
      throw new MissingFailure(
        `'${dev}' is already used as ${content}, use force=true to overwrite`,
      );
    }
    await checkUnused(task, dev);
    yield* create(task, wanted, kind);
    return {};
  },
});
