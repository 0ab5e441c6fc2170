import { truthy } from '../../../values/compare.ts';
import { parseBoolean } from '../../../values/convert.ts';
import { PySet } from '../../../values/set.ts';
import { Float, type Value } from '../../../values/value.ts';
import { contains, iterate, plain, REQUIRED, withParameters, type Test } from '../../plugin.ts';

function isSubset(part: Value, whole: Value): boolean {
  const members = new PySet(iterate(whole));
  return iterate(part).every((item) => members.has(item));
}

const subset = withParameters({ b: REQUIRED }, (a, { b }) => isSubset(a, b));
const superset = withParameters({ b: REQUIRED }, (a, { b }) => isSubset(b, a));
const nan = plain((value) => value instanceof Float && Number.isNaN(value.value));
const isTruthy = withParameters({ convert_bool: false }, (value, { convert_bool }) => {
  return (truthy(convert_bool) ? parseBoolean(value) : undefined) ?? truthy(value);
});

export const tests: Record<string, Test> = {
  truthy: isTruthy,
  falsy: (value, call) => !isTruthy(value, call),
  all: plain((value) => iterate(value).every(truthy)),
  any: plain((value) => iterate(value).some(truthy)),
  contains: withParameters({ value: REQUIRED }, (container, { value }) =>
    contains(container, value),
  ),
  subset,
  issubset: subset,
  superset,
  issuperset: superset,
  nan,
  isnan: nan,
};
