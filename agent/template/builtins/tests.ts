import { behaves } from '../../values/behaviours.ts';
import { equals } from '../../values/compare.ts';
import { Dict } from '../../values/dict.ts';
import { str } from '../../values/repr.ts';
import { Float, isInt, numeric, PyObject, Undefined, type Value } from '../../values/value.ts';
import { isLower, isUpper } from '../methods/letters.ts';
import { plain, withParameters, type Test } from '../plugin.ts';
import type { Registry } from '../registry.ts';
import { REQUIRED } from '../runtime/arguments.ts';
import { Range } from '../runtime/collections.ts';
import { holds, operate } from '../runtime/operators.ts';
import { isIterable, iterate } from '../runtime/sequences.ts';
import { Absent } from '../runtime/undefined.ts';

function comparison(operator: string, ...names: string[]): Record<string, Test> {
  const test = withParameters({ other: REQUIRED }, (value, { other }) =>
    holds(operator, value, other),
  );
  return Object.fromEntries([operator, ...names].map((name) => [name, test]));
}

function leaves(value: Value, divisor: Value, rest: number): boolean {
  return equals(operate('%', value, divisor), rest);
}

function isKnown(name: Value, registry: Registry<unknown>): boolean {
  if (typeof name === 'string') return registry.find(name) !== undefined;
  // Jinja2 looks the name up in a dict, which fails for a list or an undefined value.
  return new Dict().has(name) || behaves('nonNamesAreFilters');
}

export const TESTS: Record<string, Test> = {
  defined: plain((value) => !(value instanceof Undefined)),
  undefined: plain((value) => value instanceof Undefined),
  none: plain((value) => value === null),
  true: plain((value) => value === true),
  false: plain((value) => value === false),
  boolean: plain((value) => typeof value === 'boolean'),
  integer: plain(isInt),
  float: plain((value) => value instanceof Float),
  number: plain((value) => numeric(value) !== undefined),
  string: plain((value) => typeof value === 'string'),
  mapping: plain((value) => value instanceof Dict),
  iterable: plain((value) =>
    value instanceof Undefined ? Boolean(iterate(value)) : isIterable(value),
  ),
  sequence: plain((value) =>
    value instanceof PyObject
      ? value instanceof Range || value instanceof Absent
      : isIterable(value),
  ),
  callable: plain(
    (value) =>
      value instanceof Undefined || (value instanceof PyObject && value.call !== undefined),
  ),
  // Only an expression can tell, as in `x | e is escaped`; the evaluator answers for those.
  escaped: plain(() => false),
  lower: plain((value) => isLower(str(value))),
  upper: plain((value) => isUpper(str(value))),
  odd: plain((value) => leaves(value, 2, 1)),
  even: plain((value) => leaves(value, 2, 0)),
  divisibleby: withParameters({ num: REQUIRED }, (value, { num }) => leaves(value, num, 0)),
  sameas: withParameters({ other: REQUIRED }, (value, { other }) => value === other),
  in: withParameters({ seq: REQUIRED }, (value, { seq }) => holds('in', value, seq)),
  filter: withParameters({}, (name, _, { context }) => isKnown(name, context.plugins.filters)),
  test: withParameters({}, (name, _, { context }) => isKnown(name, context.plugins.tests)),
  ...comparison('==', 'eq', 'equalto'),
  ...comparison('!=', 'ne'),
  ...comparison('<', 'lt', 'lessthan'),
  ...comparison('<=', 'le'),
  ...comparison('>', 'gt', 'greaterthan'),
  ...comparison('>=', 'ge'),
};
