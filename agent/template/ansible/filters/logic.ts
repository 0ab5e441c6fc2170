import { behaves } from '../../../values/behaviours.ts';
import { truthy } from '../../../values/compare.ts';
import { KedgeError } from '../../../values/errors.ts';
import { str, typeName } from '../../../values/repr.ts';
import { numeric, Undefined, type Value } from '../../../values/value.ts';
import { plain, REQUIRED, withParameters, type Filter } from '../../plugin.ts';
import { RenderedDict } from '../../rendered-dict.ts';
import { Absent, isUndefined, requireDefined } from '../../runtime/undefined.ts';
import { defined } from '../arguments.ts';

function classNameOf(value: Value): string {
  return value instanceof RenderedDict ? value.className : typeName(value);
}

const TRUE_WORDS = new Set(['yes', 'on', '1', 'true']);

export const filters: Record<string, Filter> = {
  bool: plain((value) => {
    if (value === null) return behaves('noneIsFalse') ? false : null;
    if (value instanceof Absent) return false;
    if (behaves('undefinedPassesOn')) requireDefined(value);
    return typeof value === 'string'
      ? TRUE_WORDS.has(value.toLowerCase())
      : numeric(defined(value)) === 1;
  }),

  ternary: withParameters(
    { true_val: REQUIRED, false_val: REQUIRED, none_val: null },
    (value, given) => {
      if (value === null && given.none_val !== null) return given.none_val;
      return truthy(value) ? given.true_val : given.false_val;
    },
  ),

  mandatory: withParameters({ msg: null }, (value, { msg }) => {
    if (!(value instanceof Undefined)) return value;
    if (value instanceof Absent && behaves('absentIsNotMissing')) {
      // It prints as nothing, but is no value to keep.
      return new Absent(value.line, new Undefined(value.reason));
    }
    const name = /('[^']*')(?: is undefined)?$/.exec(value.reason)?.[1];
    const space = name === undefined || behaves('modernMessages') ? '' : ' ';
    throw new KedgeError(
      msg === null ? `Mandatory variable ${name ?? ''}${space} not defined.` : str(msg),
    );
  }),

  type_debug: plain((value) =>
    isUndefined(value) && behaves('plainTypeNames') ? 'UndefinedMarker' : classNameOf(value),
  ),
};
