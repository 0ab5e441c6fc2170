// NetworkManager's connection profiles, through nmcli.
import type { Actor } from '../../../../host/actor.ts';
import type { ProgramResult } from '../../../../host/programs.ts';
import { removeScratch, scratchFolder } from '../../../../host/temporary.ts';
import { probeFailure } from '../../../kit/probe-failure.ts';
import type { Task } from '../../../kit/task.ts';
import type { Properties } from './properties.ts';
import { isSecret } from './spelling.ts';

export const NMCLI = ['nmcli', '--colors', 'no'];
const TERSE = [...NMCLI, '--terse', '--escape', 'no'];
const MOST_READS = 5;

export interface Profile {
  uuid: string;
  /** "activated", "activating", or empty. */
  state: string;
}

/** NetworkManager lets several profiles have one name. */
export async function findProfiles(task: Task, name: string): Promise<Profile[]> {
  const result = await task.probe([...TERSE, '--fields', 'UUID,STATE,NAME', 'connection', 'show']);
  if (result.rc !== 0) throw probeFailure('nmcli could not list the connections', result);
  return [...result.stdout.matchAll(/^([^:\n]+):([^:\n]*):(.*)$/gm)]
    .filter(([, , , found]) => found === name)
    .map(([, uuid = '', state = '']) => ({ uuid, state }));
}

/** A command that prints one property. */
export function showCommand(uuid: string, property: string): string[] {
  return [...TERSE, '--fields', property, 'connection', 'show', 'uuid', uuid];
}

async function readOnce(task: Task, uuid: string): Promise<Properties> {
  const argv = [
    ...TERSE,
    '--show-secrets',
    '--fields',
    'profile',
    'connection',
    'show',
    'uuid',
    uuid,
  ];
  const { rc, stdout, stderr } = await task.probe(argv);
  if (rc !== 0)
    throw probeFailure('nmcli could not read the connection', { rc, stdout: '', stderr });
  const rows = [...stdout.matchAll(/^([\w.-]+):(.*)$/gm)];
  const properties = new Map(rows.map(([, name = '', value = '']) => [name, value]));
  // It moves by itself while the connection is up.
  properties.delete('connection.timestamp');
  return properties;
}

/** A few times in a hundred, nmcli prints a profile without its secrets. */
export async function readProfile(task: Task, uuid: string): Promise<Properties> {
  for (let attempt = 1; ; attempt++) {
    const properties = await readOnce(task, uuid);
    const secrets = [...properties].filter(([name]) => isSecret(name));
    const isWhole = secrets.length === 0 || secrets.some(([, value]) => value !== '');
    if (isWhole || attempt === MOST_READS) return properties;
  }
}

/** The editor keeps a history of what it is told, which must not outlast it. */
async function withEditor(
  run: (options: { input: string; env: Record<string, string> }) => Promise<ProgramResult>,
  lines: readonly string[],
): Promise<ProgramResult> {
  const folder = scratchFolder();
  try {
    return await run({
      input: `${lines.join('\n')}\n`,
      env: { XDG_CACHE_HOME: folder, HOME: folder },
    });
  } finally {
    removeScratch(folder);
  }
}

/** The properties that the host's NetworkManager has in these settings of a Wi-Fi profile. */
export async function wifiProperties(task: Task): Promise<string[]> {
  const lines = ['set wifi-sec.key-mgmt wpa-psk', 'print', 'quit', 'yes'];
  const argv = [...NMCLI, 'connection', 'edit', 'type', 'wifi'];
  const result = await withEditor((options) => task.probe(argv, options), lines);
  if (result.rc !== 0) throw probeFailure('nmcli could not list the properties of Wi-Fi', result);
  return [...result.stdout.matchAll(/^(802-11-[\w.-]+):/gm)].map(([, name = '']) => name);
}

/**
 * Through the editor, since any user can read a command line. Only a new look tells if it worked.
 */
export async function storeSecrets(actor: Actor, uuid: string, secrets: Properties): Promise<void> {
  const changes = [...secrets].map(([name, value]) =>
    value ? `set ${name} ${value}` : `remove ${name}`,
  );
  const lines = ['nmcli save-confirmation no', ...changes, 'save', 'quit', 'yes'];
  const argv = [...NMCLI, 'connection', 'edit', 'uuid', uuid];
  await withEditor((options) => actor.run(argv, options), lines);
}
