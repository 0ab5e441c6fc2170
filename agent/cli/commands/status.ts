import { readStatus } from '../../converge/status.ts';
import { askAgent } from '../../daemon/control.ts';
import { statusJson, statusText, type AgentAnswer } from '../../daemon/status-text.ts';
import { EXIT, messageOf } from '../../values/errors.ts';
import { defineCommand } from '../command.ts';
import { hostSettings, JSON_FLAG, printJson, STATE_FLAG } from '../host-settings.ts';

export default defineCommand({
  summary: 'Show the commit in force, the last result, the next run and what holds it up.',
  flags: { ...JSON_FLAG, ...STATE_FLAG },
  examples: [['kedge status --json | jq .last_run.status', 'Tell a script how the last run ended.']],
  async run(flags) {
    const settings = hostSettings(flags);
    let agent: AgentAnswer = { absent: 'not running' };
    await askAgent(settings.stateDir, { command: 'status' }, (reply) => {
      if (reply.type === 'activity') agent = reply.activity;
    }).catch((error: unknown) => (agent = { absent: messageOf(error) }));
    const status = readStatus(settings);
    if (flags.json) printJson(statusJson(status, agent));
    else process.stdout.write(statusText(status, agent));
    return EXIT.ok;
  },
});
