import { truthy } from '../../../values/compare.ts';
import { KedgeError, messageOf } from '../../../values/errors.ts';
import { str } from '../../../values/repr.ts';
import { compareVersions } from '../../../values/version.ts';
import { REQUIRED, withParameters, type Test } from '../../plugin.ts';

/** Each with the orders for which it holds. */
const OPERATORS: readonly (readonly [names: string[], signs: number[]])[] = [
  [['==', '=', 'eq'], [0]],
  [['<', 'lt'], [-1]],
  [
    ['<=', 'le'],
    [-1, 0],
  ],
  [['>', 'gt'], [1]],
  [
    ['>=', 'ge'],
    [0, 1],
  ],
  [
    ['!=', '<>', 'ne'],
    [-1, 1],
  ],
];
const SCHEMES = new Map(
  Object.entries({
    loose: 'loose',
    strict: 'strict',
    semver: 'semver',
    semantic: 'semver',
    pep440: 'pep440',
  } as const),
);

function invalid(what: string, given: string, names: string[]): never {
  throw new KedgeError(
    `Invalid ${what} type (${given}). ` +
      `Must be one of ${names.map((name) => `'${name}'`).join(', ')}`,
  );
}

const version = withParameters(
  { version: REQUIRED, operator: 'eq', strict: null, version_type: null },
  (value, given) => {
    if (given.strict !== null && given.version_type !== null)
      throw new KedgeError("Cannot specify both 'strict' and 'version_type'");
    if (!truthy(value)) throw new KedgeError('Input version value cannot be empty');
    if (!truthy(given.version))
      throw new KedgeError('Version parameter to compare against cannot be empty');
    const type = str(given.version_type ?? (truthy(given.strict) ? 'strict' : 'loose'));
    const scheme = SCHEMES.get(type) ?? invalid('version', type, [...SCHEMES.keys()]);
    const operator = str(given.operator);
    const [, signs] =
      OPERATORS.find(([names]) => names.includes(operator)) ??
      invalid(
        'operator',
        operator,
        OPERATORS.flatMap(([names]) => names),
      );
    try {
      return signs.includes(Math.sign(compareVersions(str(value), str(given.version), scheme)));
    } catch (cause) {
      throw new KedgeError(`Version comparison failed: ${messageOf(cause)}`, { cause });
    }
  },
);

export const tests: Record<string, Test> = { version, version_compare: version };
