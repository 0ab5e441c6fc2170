import { runJob } from '../../engine/task/run-job.ts';
import { readStandardInput } from '../../host/prompt.ts';

/** Runs a task that was started with `async`. */
export default async function job([file = '', seconds]: string[]): Promise<number> {
  await runJob(readStandardInput().toString(), file, Number(seconds));
  return 0;
}
