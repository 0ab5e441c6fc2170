import { deeper } from '../../template/runtime/budget.ts';
import { errorNamer, finalize } from '../../template/runtime/finalize.ts';
import { orUndefined } from '../../template/runtime/undefined.ts';
import { behaves } from '../../values/behaviours.ts';
import { toDict } from '../../values/convert.ts';
import { Dict } from '../../values/dict.ts';
import { UndefinedError } from '../../values/errors.ts';
import { str, typeName } from '../../values/repr.ts';
import type { Value } from '../../values/value.ts';
import type { Controller } from '../kit/controller.ts';
import { defineControllerModule } from '../kit/module.ts';

const NOT_DEFINED = 'VARIABLE IS NOT DEFINED!';
/** A variable with its attributes and items, and nothing that could be called. */
const VARIABLE_PATH = /^\w+(\.\w+|\[(\d+|'[^'\\]*'|"[^"\\]*")\])*$/;

function withErrorsNamed(expression: string, { templar }: Controller): Value {
  const value = orUndefined(() => templar.evaluate(expression));
  return deeper(() => finalize(value, { onUndefined: errorNamer() }));
}

function valueOf(expression: string, controller: Controller): Value {
  if (controller.isTainted('var') && !VARIABLE_PATH.test(expression)) return expression;
  if (behaves('debugNamesErrors')) return withErrorsNamed(expression, controller);
  try {
    return controller.templar.renderPart(`{{ ${expression} }}`);
  } catch (error) {
    if (!(error instanceof UndefinedError)) throw error;
    return controller.verbosity > 0 ? `${NOT_DEFINED}: ${error.message}` : NOT_DEFINED;
  }
}

export default defineControllerModule({
  name: 'debug',
  summary: 'Prints a message or a variable.',
  notes: [
    "Where `var` was made from the host's data, " +
      'it may name a variable but is not evaluated as an expression.',
  ],
  options: {
    msg: { type: 'raw', default: 'Hello world!', doc: 'What to print.' },
    var: { type: 'raw', doc: 'A variable or expression to print, without braces.' },
    verbosity: { type: 'int', default: 0, doc: 'Print only with at least this many `-v`.' },
  },
  rules: { mutuallyExclusive: [['msg', 'var']] },
  returns: { msg: 'The message, unless `var` is given.' },
  act(options, controller) {
    if (options.verbosity > controller.verbosity)
      return { skipped: true, skipped_reason: 'Verbosity threshold not met.' };
    controller.showResult();
    const { var: name, msg } = options;
    if (name === undefined)
      return toDict({ msg: controller.args.get('msg') === null ? null : msg });
    if (typeof name === 'string') return new Dict([[name, valueOf(name, controller)]]);
    return new Dict([
      [
        name instanceof Dict || Array.isArray(name) ? `<class '${typeName(name)}'>` : str(name),
        name,
      ],
    ]);
  },
});
