import type { ConvergeResult } from '../../converge/converge.ts';
import { askAgent } from '../../daemon/control.ts';
import { isOwnAncestor } from '../../host/process-identity.ts';
import { eventLines } from '../../report/history-text.ts';
import { History } from '../../report/history.ts';
import { forTerminal } from '../../report/text.ts';
import { EXIT, KedgeError } from '../../values/errors.ts';
import { defineCommand } from '../command.ts';
import { hostSettings, NOW_FLAG, STATE_FLAG } from '../host-settings.ts';

export default defineCommand({
  summary: 'Ask the agent to fetch and converge now.',
  flags: {
    wait: { type: 'boolean', short: 'w', help: 'Follow the run, and end with its exit code.' },
    ...NOW_FLAG,
    ...STATE_FLAG,
  },
  examples: [['kedge sync --wait', 'Converge now, and show each task as it ends.']],
  async run(flags) {
    const { wait } = flags;
    const { stateDir } = hostSettings(flags);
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
    if (!reached)
      throw new KedgeError('The agent is not running', {
        hint: 'Start it, or converge once with: kedge pull',
      });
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
