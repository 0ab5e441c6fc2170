// Why no agent answers: it was stopped, or the host has a timer or runs at boot, or nothing is
// installed.
import { findUser } from '../host/accounts.ts';
import { statOf } from '../host/files.ts';
import { runProgram } from '../host/programs.ts';
import { serviceUserName } from '../settings/service-user.ts';
import type { Settings } from '../settings/settings.ts';

export interface Absence {
  readonly absent: string;
  /** What runs a host that was installed to have no agent. */
  readonly instead?: { readonly label: string; readonly text: string };
  /** What to do about it, as a sentence. */
  readonly hint?: string;
}

const SYSTEMCTL_TIMEOUT_MS = 5000;
const NOT_RUNNING = 'not running';

function hasSystemUnits(): boolean {
  const uid = process.geteuid?.() ?? 0;
  return uid === 0 || serviceUserName() === (findUser(uid)?.name ?? '');
}

async function askSystemd(): Promise<Absence | undefined> {
  const systemctl = ['systemctl', ...(hasSystemUnits() ? [] : ['--user'])];
  const ask = async (...args: string[]): Promise<string> =>
    (await runProgram([...systemctl, ...args], { timeoutMs: SYSTEMCTL_TIMEOUT_MS })).stdout.trim();
  const isEnabled = async (unit: string): Promise<boolean> =>
    (await ask('is-enabled', unit)) === 'enabled';
  const start = (unit: string): string => `Start it with: ${systemctl.join(' ')} start ${unit}`;
  if ((await ask('is-active', 'kedge.timer')) === 'active') {
    const timers = await ask('list-timers', '--no-legend', 'kedge.timer');
    const [, next] = /^\w+ ([\d-]+ [\d:]+)/.exec(timers) ?? [];
    const text = `kedge.timer runs this host${next === undefined ? '' : `; the next run is at ${next}`}`;
    return { absent: NOT_RUNNING, instead: { label: 'Timer', text } };
  }
  if (await isEnabled('kedge.timer')) {
    const instead = { label: 'Timer', text: 'kedge.timer is stopped' };
    return { absent: NOT_RUNNING, instead, hint: start('kedge.timer') };
  }
  if (await isEnabled('kedge-once.service')) {
    const instead = { label: 'Next run', text: 'at the next boot, by kedge-once.service' };
    return { absent: NOT_RUNNING, instead };
  }
  if (!(await isEnabled('kedge.service'))) return undefined;
  const state = await ask('is-active', 'kedge.service');
  if (state === 'inactive') return { absent: NOT_RUNNING, hint: start('kedge') };
  const hint = `kedge.service is ${state}. If it has another --config or --state-dir, give that here too.`;
  return { absent: NOT_RUNNING, hint };
}

export async function explainAbsence({ repo }: Settings): Promise<Absence> {
  const found = statOf('/run/systemd/system') && (await askSystemd().catch(() => undefined));
  const command = repo === '' ? 'kedge install -U URL' : 'kedge install';
  return (
    found ?? { absent: NOT_RUNNING, hint: `No service is installed. To set one up: ${command}` }
  );
}
