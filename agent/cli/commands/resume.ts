import { endPause, readPause } from '../../converge/pause.ts';
import { announce } from '../../daemon/announce.ts';
import { EXIT } from '../../values/errors.ts';
import { defineCommand } from '../command.ts';
import { hostSettings, STATE_FLAG } from '../host-settings.ts';

export default defineCommand({
  summary: 'End a pause. A run that came due meanwhile starts at once.',
  flags: STATE_FLAG,
  examples: [['kedge resume', 'Let the agent converge again.']],
  async run(flags) {
    const settings = hostSettings(flags);
    const wasPaused = readPause(settings.stateDir) !== undefined;
    endPause(settings.stateDir);
    process.stdout.write(wasPaused ? 'Resumed.\n' : 'This host was not paused.\n');
    if (wasPaused) await announce(settings, 'resumed');
    return EXIT.ok;
  },
});
