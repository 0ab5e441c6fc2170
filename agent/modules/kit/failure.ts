import type { Fields } from '../../values/convert.ts';
import { KedgeError } from '../../values/errors.ts';

/** Fails a task. The fields join `msg` in its result. */
export class ModuleFailure extends KedgeError {
  constructor(
    message: string,
    readonly fields: Fields = {},
  ) {
    super(message);
  }
}
