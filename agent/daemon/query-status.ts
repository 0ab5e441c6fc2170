// The host's status, for a command: from the agent if one runs, and else from the state folder.
import { statOf } from '../host/files.ts';
import { runProgram } from '../host/programs.ts';
import type { Settings } from '../settings/settings.ts';
import { readStatus, type HostStatus } from '../state/status.ts';
import { messageOf } from '../values/errors.ts';
import { askAgent } from './control.ts';
import type { AgentAnswer } from './status-text.ts';

const SYSTEMCTL_TIMEOUT_MS = 5000;

/** What runs a host that was installed with no agent, if anything. */
async function describeUnits(): Promise<string | undefined> {
  if (!statOf('/run/systemd/system')) return undefined;
  const systemctl = ['systemctl', ...(process.geteuid?.() === 0 ? [] : ['--user'])];
  const ask = async (...args: string[]): Promise<string> =>
    (await runProgram([...systemctl, ...args], { timeoutMs: SYSTEMCTL_TIMEOUT_MS })).stdout.trim();
  if ((await ask('is-active', 'kedge.timer')) === 'active') {
    const next = /^\w+ ([\d-]+ [\d:]+)/.exec(
      await ask('list-timers', '--no-legend', 'kedge.timer'),
    )?.[1];
    return `kedge.timer runs this host${next === undefined ? '' : `; the next run is at ${next}`}`;
  }
  const isAtBoot = (await ask('is-enabled', 'kedge-once.service')) === 'enabled';
  return isAtBoot ? 'none: the next run is at the next boot' : undefined;
}

export async function queryStatus(
  settings: Settings,
): Promise<{ agent: AgentAnswer; status: HostStatus }> {
  const heard: { agent?: AgentAnswer; status?: HostStatus } = {};
  await askAgent(settings.stateDir, { command: 'status' }, (reply) => {
    if (reply.type === 'activity')
      Object.assign(heard, { agent: reply.activity, status: reply.status });
  }).catch((error: unknown) => (heard.agent = { absent: messageOf(error) }));
  const agent = heard.agent ?? {
    absent: 'not running',
    timer: await describeUnits().catch(() => undefined),
  };
  return { agent, status: heard.status ?? readStatus(settings) };
}
