import { json } from 'node:stream/consumers';
import { dispatch, type DispatchOrder } from '../../fleet/dispatch.ts';
import { defaultSettings } from '../../settings/settings.ts';
import { EXIT } from '../../values/errors.ts';
import { toJsonLines } from '../../values/json-lines.ts';

const LONGEST_MS = 300_000;

/** Sends the report and the alerts for the settings on standard input, and prints the outbox. */
export default async function dispatchCommand(): Promise<number> {
  setTimeout(() => process.exit(EXIT.error), LONGEST_MS).unref();
  const order = (await json(process.stdin)) as DispatchOrder;
  process.stdout.write(
    toJsonLines([await dispatch({ ...order, settings: defaultSettings(order.settings) })]),
  );
  return EXIT.ok;
}
