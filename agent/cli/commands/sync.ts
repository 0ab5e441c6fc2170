import type { ConvergeResult } from '../../converge/converge.ts';
import { explainAbsence } from '../../daemon/absence.ts';
import { askAgent } from '../../daemon/control.ts';
import { isOwnAncestor } from '../../host/process-identity.ts';
import { eventLines } from '../../report/history-text.ts';
import { History } from '../../report/history.ts';
import { forTerminal } from '../../report/text.ts';
import type { Settings } from '../../settings/settings.ts';
import { EXIT, KedgeError } from '../../values/errors.ts';
import { defineCommand } from '../command.ts';
import { hostSettings, NOW_FLAG, STATE_FLAG } from '../host-settings.ts';

async function noAgent(settings: Settings): Promise<KedgeError> {
  const { instead, hint } = await explainAbsence(settings);
  const once = 'To converge now: kedge pull';
  if (instead)
    return new KedgeError('This host is installed to run without the agent', { hint: once });
  const hints = settings.repo === '' ? [hint] : [hint, once];
  return new KedgeError('The agent is not running', { hint: hints.join('\n  ') });
}

export default defineCommand({
  summary: 'Ask the agent to fetch and converge now. On a host with no agent, use kedge pull.',
  flags: {
    wait: { type: 'boolean', short: 'w', help: 'Follow the run, and end with its exit code.' },
    ...NOW_FLAG,
    ...STATE_FLAG,
  },
  examples: [['kedge sync --wait', 'Converge now, and show each task as it ends.']],
  async run(flags) {
    const { wait } = flags;
    const settings = hostSettings(flags);
    const { stateDir } = settings;
    if (wait && isOwnAncestor(new History(stateDir).openRun()?.pid ?? -1)) {
      throw new KedgeError('A task cannot wait for the run after its own', {
        hint: 'Leave out --wait.',
      });
    }
    const heard: { result?: ConvergeResult; refusal?: string } = {};
    const reached = await askAgent(stateDir, { command: 'sync', wait, now: flags.now }, (reply) => {
      if (reply.type === 'note') process.stdout.write(forTerminal(Date.now(), reply.message));
      else if (reply.type === 'events') process.stdout.write(eventLines(reply.events));
      else if (reply.type === 'result') heard.result = reply.result;
      else if (reply.type === 'refusal') heard.refusal = reply.message;
    });
    if (!reached) throw await noAgent(settings);
    if (heard.refusal !== undefined)
      throw new KedgeError(heard.refusal, { hint: 'To go on: kedge resume' });
    if (!wait) return EXIT.ok;
    if (!heard.result)
      throw new KedgeError('The agent stopped before the run had ended', {
        hint: 'See: kedge history',
      });
    return heard.result.exitCode;
  },
});
