import { Dict } from '../../../values/dict.ts';
import { str } from '../../../values/repr.ts';
import type { Controller } from '../../kit/controller.ts';

/** A task's arguments, other than the module's own options. */
export function freeArguments({ args }: Controller, options: readonly string[]): Dict {
  return new Dict(args.entries().filter(([name]) => !options.includes(str(name))));
}

/** Arguments as variables. What was made from the host's data keeps that mark, and is never evaluated. */
export function asVariables(values: Dict, controller: Controller): Dict {
  return new Dict(
    values
      .entries()
      .map(([name, value]) => [name, controller.templar.toVariable(value, controller.isTainted(str(name)))]),
  );
}
