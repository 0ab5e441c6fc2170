import { sleep } from '../../host/sleep.ts';
import { defineModule } from '../kit/module.ts';
import { stopwatch } from './support/stopwatch.ts';

export default defineModule({
  name: 'wait_for_connection',
  summary: 'Waits until tasks can run on the host.',
  notes: ['kedge runs on the host itself, so the first try succeeds and only `delay` takes time.'],
  options: {
    delay: { type: 'int', default: 0, doc: 'Seconds before the first try.' },
    timeout: { type: 'int', default: 600, doc: 'Seconds until the task fails.' },
    connect_timeout: { type: 'int', default: 5, doc: 'Seconds to wait for one try.' },
    sleep: { type: 'int', default: 1, doc: 'Seconds between two tries.' },
  },
  returns: { elapsed: 'Seconds waited.' },
  async plan({ delay }, task) {
    if (task.checkMode) return { skipped: true };
    const elapsed = stopwatch();
    await sleep(delay * 1000, task.signal);
    return { elapsed: elapsed() };
  },
});
