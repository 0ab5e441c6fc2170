import { behaves } from '../../../values/behaviours.ts';
import { truthy } from '../../../values/compare.ts';
import { Vaulted, type Value } from '../../../values/value.ts';
import { contains, plain, withParameters, type Test } from '../../plugin.ts';
import { oneOf, toText } from '../arguments.ts';
import { regexOf } from '../filters/regex.ts';
import { splitUrl } from '../filters/urls.ts';
import { isTextOfVault } from '../../vaulted.ts';

const PATTERN = { pattern: '', ignorecase: false, multiline: false };
const METHODS = { search: 'search', match: 'match', fullmatch: 'fullMatch' } as const;

function matches(value: Value, given: Record<keyof typeof PATTERN, Value>, how: Value): boolean {
  const method = METHODS[oneOf(how, ['search', 'match', 'fullmatch'], 'match_type')];
  return regexOf(given.pattern, given)[method](toText(value)) !== undefined;
}

function urlTest(isValid: (parts: ReturnType<typeof splitUrl>) => boolean): Test {
  return withParameters({ schemes: null }, (value, { schemes }) => {
    if (typeof value !== 'string') return false;
    const parts = splitUrl(value);
    return isValid(parts) && (!truthy(schemes) || contains(schemes, parts.scheme));
  });
}

export const tests: Record<string, Test> = {
  match: withParameters(PATTERN, (value, given) => matches(value, given, 'match')),
  search: withParameters(PATTERN, (value, given) => matches(value, given, 'search')),
  regex: withParameters({ ...PATTERN, match_type: 'search' }, (value, given) =>
    matches(value, given, given.match_type),
  ),
  uri: urlTest(() => true),
  url: urlTest(({ scheme, netloc }) => netloc !== '' || scheme === 'file'),
  urn: urlTest(({ scheme }) => scheme === 'urn'),
  vault_encrypted: plain((value) => {
    if (typeof value !== 'string') return value instanceof Vaulted;
    return behaves('vaultMarkStays') && isTextOfVault(value);
  }),
};
