// Where an installation goes: the system, a user's own systemd, or the folder of an image.
import { dirname, join, resolve } from 'node:path';
import { defaultSettingsFile, SYSTEM_SETTINGS_FOLDER } from '../../settings/settings.ts';
import { statOf } from '../../host/files.ts';
import { KedgeError } from '../../values/errors.ts';

export interface Target {
  readonly scope: 'system' | 'user';
  /** The paths below are as the service will see them. They are found under this folder. */
  readonly root: string;
  readonly settingsFile: string;
  /** The settings file that the service reads unless it is told another. */
  readonly usualSettingsFile: string;
  readonly environmentFile: string;
  readonly unitFolder: string;
}

export function targetOf({
  root = '/',
  config,
}: {
  root: string | undefined;
  config: string | undefined;
}): Target {
  if (!statOf(root)?.isDirectory())
    throw new KedgeError(`There is no folder '${root}', which --root names`);
  const scope = process.geteuid?.() === 0 || resolve(root) !== '/' ? 'system' : 'user';
  const usualSettingsFile =
    scope === 'system' ? join(SYSTEM_SETTINGS_FOLDER, 'kedge.yml') : defaultSettingsFile();
  return {
    scope,
    root: resolve(root),
    settingsFile: resolve(config ?? usualSettingsFile),
    usualSettingsFile,
    environmentFile: join(dirname(usualSettingsFile), 'environment'),
    unitFolder: join(usualSettingsFile, '../../systemd', scope),
  };
}

export function onDisk({ root }: Target, path: string): string {
  return join(root, path);
}

/** Prints one thing that was done, or that comes next. */
export type Say = (line: string) => void;

export const printLine: Say = (line) => void process.stdout.write(`${line}\n`);

export const ROOT_FLAG = {
  root: {
    type: 'string',
    value: 'DIR',
    help: 'Work on the system in this folder, such as an image, not on this one.',
  },
} as const;
