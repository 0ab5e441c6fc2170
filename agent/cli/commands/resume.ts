import { stopPause } from '../../daemon/pausing.ts';
import { EXIT } from '../../values/errors.ts';
import { defineCommand } from '../command.ts';
import { hostSettings, STATE_FLAG } from '../host-settings.ts';

export default defineCommand({
  summary: 'End a pause. A run that came due meanwhile starts at once.',
  flags: STATE_FLAG,
  examples: [['kedge resume', 'Let the agent converge again.']],
  async run(flags) {
    const wasPaused = await stopPause(hostSettings(flags));
    process.stdout.write(wasPaused ? 'Resumed.\n' : 'This host was not paused.\n');
    return EXIT.ok;
  },
});
