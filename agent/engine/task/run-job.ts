import { writeDurably } from '../../host/durable.ts';
import { toDict } from '../../values/convert.ts';
import { dumpJson } from '../../values/json.ts';
import { fromWire } from '../../values/wire.ts';
import { moduleOf, runRequest, type PlanRequest } from './plan-request.ts';

/** The background process's side. */
export async function runJob(wire: string, file: string, seconds: number): Promise<void> {
  const request = fromWire(wire) as PlanRequest;
  const signal = AbortSignal.timeout(Math.min(seconds * 1000, 2 ** 31 - 1));
  const result = await runRequest(moduleOf(request), request, () => {}, signal);
  writeDurably(
    file,
    dumpJson(signal.aborted ? toDict({ failed: 1, msg: 'Timeout exceeded' }) : result),
  );
}
