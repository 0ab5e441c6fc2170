import { accessSync, constants } from 'node:fs';
import { resolve } from 'node:path';
import {
  defaultSettings,
  defaultSettingsFile,
  parseSettings,
  readSettings,
  SYSTEM_SETTINGS_FOLDER,
  type Settings,
} from '../settings/settings.ts';
import { actAsServiceUser, serviceUserName } from '../settings/service-user.ts';
import { readText, statOf } from '../host/files.ts';
import { errorText } from '../report/task-event.ts';
import { KedgeError } from '../values/errors.ts';

export const STATE_FLAG = {
  'state-dir': {
    type: 'string',
    value: 'DIR',
    help: 'The state folder, if the agent or the pull was given another.',
  },
} as const;

export const NOW_FLAG = {
  now: {
    type: 'boolean',
    isNewer: true,
    help: 'Take the newest commit at once: wait for no soak, window or canary.',
  },
} as const;

export const JSON_FLAG = { json: { type: 'boolean', help: 'Print JSON, for scripts.' } } as const;

export function printJson(data: unknown): void {
  process.stdout.write(`${JSON.stringify(data, (_name, value: unknown) => value ?? null, 2)}\n`);
}

/**
 * With broken settings and no last good ones, the state folder can still be found, and that is
 * enough here.
 */
function settingsEvenIfBroken(named: string | undefined): Settings {
  try {
    return readSettings(named);
  } catch (error) {
    const file = resolve(named ?? defaultSettingsFile());
    const text = statOf(file)?.isFile() && isReadable(file) ? readText(file) : undefined;
    if (text === undefined) throw error;
    const [entry = ''] = /["']?state_dir["']?: *[^\n,}]+/.exec(text) ?? [];
    return defaultSettings({
      ...parseSettings(Buffer.from(entry), file),
      file,
      fault: errorText(error),
    });
  }
}

function isReadable(file: string): boolean {
  try {
    accessSync(file, constants.R_OK);
    return true;
  } catch {
    return false;
  }
}

/**
 * For the person at the host. One who forgot `sudo` must not look at, or pause, an agent that is
 * not there.
 */
export function hostSettings(flags: {
  config: string | undefined;
  'state-dir': string | undefined;
}): Settings {
  const stateDir = flags['state-dir'] === undefined ? undefined : resolve(flags['state-dir']);
  if ((flags.config ?? stateDir) === undefined) actAsServiceUser();
  const settings = settingsEvenIfBroken(flags.config);
  if (stateDir !== undefined) return { ...settings, stateDir };
  const isUnused = settings.file === undefined && !statOf(settings.stateDir);
  if (isUnused && process.geteuid?.() !== 0 && statOf(SYSTEM_SETTINGS_FOLDER)) {
    const user = serviceUserName() ?? 'root';
    throw new KedgeError(`On this host kedge runs as ${user}, and its state is private`, {
      hint: 'Run this command with sudo.',
    });
  }
  return settings;
}
