// Volumes, mounts and devices, from their options to the API's forms.
import { posix, resolve } from 'node:path';
import { expandPath } from '../../../../host/paths.ts';
import type { Environment } from '../../../../host/programs.ts';
import type { Fields } from '../../../../values/convert.ts';
import { ModuleFailure } from '../../../kit/failure.ts';
import { bytesOf, exactTextsOf, textsOf } from '../texts.ts';
import type { ContainerOptions } from './options.ts';

type Mount = NonNullable<ContainerOptions['mounts']>[number];

const MODE = /^(ro|rw|z|Z|consistent|delegated|cached|r?private|r?shared|r?slave|nocopy)$/;
const TYPE_OF_OPTION = {
  propagation: 'bind',
  no_copy: 'volume',
  labels: 'volume',
  volume_driver: 'volume',
  volume_options: 'volume',
  tmpfs_size: 'tmpfs',
  tmpfs_mode: 'tmpfs',
} as const;

function areModes(text: string): boolean {
  return text.split(',').every((mode) => MODE.test(mode));
}

export function cleanPath(path: string): string {
  return path.startsWith('/') ? posix.resolve(path) : path;
}

/** One spelling for binds that mean the same. */
export function canonicalBind(bind: string): string {
  const [source = '', target = '', modes = ''] = bind.split(':');
  const kept = modes.split(',').filter((mode) => mode !== '' && mode !== 'rw');
  return [cleanPath(source), cleanPath(target), kept.sort().join()].join(':');
}

export function parseVolumes(
  entries: readonly string[],
  env: Environment,
): { binds: string[]; nameless: string[] } {
  const binds: string[] = [];
  const nameless: string[] = [];
  for (const entry of entries) {
    const [source = '', target, modes = 'rw', ...surplus] = entry.split(':');
    if (source === '' || target === '' || surplus.length > 0 || !areModes(modes)) {
      throw new ModuleFailure(
        `Found invalid volume "${entry}": write it as SOURCE:PATH or SOURCE:PATH:ro`,
      );
    }
    if (target === undefined || areModes(target)) nameless.push(source);
    else
      binds.push(
        [/^[.~]/.test(source) ? resolve(expandPath(source, env)) : source, target, modes].join(':'),
      );
  }
  return { binds, nameless };
}

/**
 * Undefined if none of its fields is given: the daemon refuses even empty options of another type.
 */
function ifGiven(fields: Fields): Fields | undefined {
  return Object.values(fields).some((field) => field !== undefined) ? fields : undefined;
}

export function mountOf(mount: Mount): Fields {
  for (const [option, type] of Object.entries(TYPE_OF_OPTION)) {
    if (mount[option as keyof typeof TYPE_OF_OPTION] === undefined || mount.type === type) continue;
    throw new ModuleFailure(
      `${option} cannot be specified for mount "${mount.target}" of type "${mount.type}"`,
    );
  }
  const { tmpfs_mode: mode } = mount;
  if (mode !== undefined && !/^[0-7]+$/.test(mode))
    throw new ModuleFailure(`tmpfs_mode is not octal: ${mode}`);
  return {
    Type: mount.type,
    Target: mount.target,
    Source: mount.source,
    ReadOnly: mount.read_only,
    Consistency: mount.consistency,
    BindOptions: ifGiven({ Propagation: mount.propagation }),
    VolumeOptions: ifGiven({
      NoCopy: mount.no_copy,
      Labels: exactTextsOf(mount.labels, 'labels'),
      DriverConfig: ifGiven({ Name: mount.volume_driver, Options: textsOf(mount.volume_options) }),
    }),
    TmpfsOptions: ifGiven({
      SizeBytes: bytesOf(mount.tmpfs_size, 'tmpfs_size'),
      Mode: mode === undefined ? undefined : parseInt(mode, 8),
    }),
  };
}

export function tmpfsOf(entries: readonly string[]): Fields {
  return Object.fromEntries(
    entries.map((entry) => [entry.replace(/:.*/s, ''), entry.replace(/^[^:]*:?/, '')]),
  );
}

export function deviceOf(entry: string): Fields {
  const [device, second, third] = entry.split(':');
  const isRights = third === undefined && /^[rwm]{1,3}$/.test(second ?? '');
  return {
    PathOnHost: device,
    PathInContainer: isRights ? device : (second ?? device),
    CgroupPermissions: isRights ? second : (third ?? 'rwm'),
  };
}
