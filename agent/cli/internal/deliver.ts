import { json } from 'node:stream/consumers';
import { deliver } from '../../report/delivery.ts';
import type { ReportSettings } from '../../report/reporter.ts';
import { EXIT } from '../../values/errors.ts';

/**
 * Empties the spools of the sinks that standard input names. What it cannot deliver waits for the
 * next run.
 */
export default async function deliverSpools(): Promise<number> {
  const { stateDir, sinks } = (await json(process.stdin)) as ReportSettings;
  const failures = await Promise.all(sinks.map((sink) => deliver(stateDir, sink)));
  return failures.some(Boolean) ? EXIT.error : EXIT.ok;
}
