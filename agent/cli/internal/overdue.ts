import { endOverdueRun } from '../../host/deadline.ts';
import { EXIT } from '../../values/errors.ts';

/** Ends a run that is past its timeout, and too stuck to end itself. */
export default async function overdue([identity = '', end]: string[]): Promise<number> {
  if (await endOverdueRun(identity, Number(end)))
    process.stderr.write('ERROR! The run was stuck past its timeout, and was killed\n');
  return EXIT.ok;
}
