import { json } from 'node:stream/consumers';
import { askForTip } from '../../converge/tip.ts';
import { errorText } from '../../report/task-event.ts';
import { defaultSettings, type Settings } from '../../settings/settings.ts';
import { EXIT } from '../../values/errors.ts';

/** Asks for the tip with the settings on standard input. It prints why, if there is no answer. */
export default async function poll(): Promise<number> {
  try {
    await askForTip(defaultSettings((await json(process.stdin)) as Settings));
    return EXIT.ok;
  } catch (error) {
    process.stdout.write(errorText(error));
    return EXIT.failed;
  }
}
