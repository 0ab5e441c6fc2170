import { resolve } from 'node:path';
import { readSettings, SYSTEM_SETTINGS_FOLDER, type Settings } from '../settings/settings.ts';
import { statOf } from '../host/files.ts';
import { KedgeError } from '../values/errors.ts';

export const STATE_FLAG = {
  'state-dir': { type: 'string', value: 'DIR', help: 'The state folder, if the agent or the pull was given another.' },
} as const;

export const JSON_FLAG = { json: { type: 'boolean', help: 'Print JSON, for scripts.' } } as const;

export function printJson(data: unknown): void {
  process.stdout.write(`${JSON.stringify(data, (_name, value: unknown) => value ?? null, 2)}\n`);
}

/** For the person at the host. One who forgot `sudo` must not look at, or pause, an agent that is not there. */
export function hostSettings(flags: { config: string | undefined; 'state-dir': string | undefined }): Settings {
  const settings = readSettings(flags.config);
  if (flags['state-dir'] !== undefined) return { ...settings, stateDir: resolve(flags['state-dir']) };
  const isUnused = settings.file === undefined && !statOf(settings.stateDir);
  if (isUnused && process.geteuid?.() !== 0 && statOf(SYSTEM_SETTINGS_FOLDER)) {
    throw new KedgeError("This host's agent runs as root, and its state is private", {
      hint: 'Run this command with sudo.',
    });
  }
  return settings;
}
