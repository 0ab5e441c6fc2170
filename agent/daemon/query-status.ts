// The host's status, for a command: from the agent if one runs, and else from the state folder.
import type { Settings } from '../settings/settings.ts';
import { readStatus, type HostStatus } from '../state/status.ts';
import { messageOf } from '../values/errors.ts';
import { explainAbsence } from './absence.ts';
import { askAgent } from './control.ts';
import type { AgentAnswer } from './status-text.ts';

export async function queryStatus(
  settings: Settings,
): Promise<{ agent: AgentAnswer; status: HostStatus }> {
  const heard: { agent?: AgentAnswer; status?: HostStatus } = {};
  await askAgent(settings.stateDir, { command: 'status' }, (reply) => {
    if (reply.type === 'activity')
      Object.assign(heard, { agent: reply.activity, status: reply.status });
  }).catch((error: unknown) => (heard.agent = { absent: messageOf(error) }));
  const agent = heard.agent ?? (await explainAbsence(settings));
  return { agent, status: heard.status ?? readStatus(settings) };
}
