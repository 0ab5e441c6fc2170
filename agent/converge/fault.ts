import type { Fault } from '../core/protocol.ts';
import { errorText } from '../report/task-event.ts';
import { EXIT, KedgeError } from '../values/errors.ts';

export function faultOf(error: unknown): Fault {
  return {
    error: errorText(error),
    exitCode: error instanceof KedgeError ? error.exitCode : EXIT.error,
  };
}
