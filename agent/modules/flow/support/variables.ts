import { Dict } from '../../../values/dict.ts';
import { isVariableName } from '../../../values/names.ts';
import { str } from '../../../values/repr.ts';
import type { Value } from '../../../values/value.ts';
import type { Controller } from '../../kit/controller.ts';
import { ModuleFailure } from '../../kit/failure.ts';

/** A task's arguments, other than the module's own options. */
export function freeArguments({ args }: Controller, options: readonly string[]): Dict {
  return new Dict(args.entries().filter(([name]) => !options.includes(str(name))));
}

/**
 * Arguments as variables. What was made from the host's data keeps that mark, and is never
 * evaluated.
 */
export function asVariables(values: Dict, controller: Controller): Dict {
  return new Dict(
    values
      .entries()
      .map(([name, value]) => [
        name,
        controller.templar.toVariable(value, controller.isTainted(str(name))),
      ]),
  );
}

export function checkVariableName(name: Value): void {
  if (isVariableName(str(name))) return;
  throw new ModuleFailure(
    `The variable name '${str(name)}' is not valid. Variables must start with a letter or underscore character, ` +
      'and contain only letters, numbers and underscores.',
  );
}
