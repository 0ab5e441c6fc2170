import { equals, truthy } from '../../../values/compare.ts';
import { toList } from '../../../values/convert.ts';
import { Dict } from '../../../values/dict.ts';
import { behaves } from '../../../values/behaviours.ts';
import { str } from '../../../values/repr.ts';
import { rememberSecret } from '../../../values/secrets.ts';
import { humanToBytes } from '../../../values/sizes.ts';
import { Float, type Value } from '../../../values/value.ts';
import { coerce, coerceList, conversionProblem, typeProblem } from '../../kit/coerce.ts';
import type { OptionType } from '../../kit/options.ts';

const PLAIN_TYPES = ['str', 'path', 'bool', 'int', 'float', 'dict', 'raw', 'json'];

function converted(value: Value, type: string): Value | undefined {
  if (type === 'list') return coerceList(value);
  if (type === 'int' && value instanceof Float && !behaves('wholeFloatIsInt')) return undefined;
  if (type === 'jsonarg' || PLAIN_TYPES.includes(type))
    return coerce(value, type.replace('arg', '') as OptionType, {});
  try {
    return humanToBytes(str(value), undefined, type === 'bits');
  } catch {
    return undefined;
  }
}

function valueErrors(name: string, spec: Dict, given: Value, path: string[]): string[] {
  const place = path.length > 0 ? ` found in '${path.join(' -> ')}'` : '';
  const type = str(spec.get('type') ?? 'str');
  const elementType = spec.get('elements');
  const value = converted(given, type);
  const inner = spec.get('options');
  if (value === undefined) {
    const ofOptions = [
      `value of '${name}' must be of type dict or list of dicts`,
      conversionProblem(given, 'dict'),
    ];
    return [
      typeProblem(`argument '${name}'`, given, type, place && `${place}.`),
      ...(inner ? ofOptions : []),
    ];
  }
  const choices = spec.get('choices');
  return (type === 'list' ? toList(value) : [value]).flatMap((written) => {
    const item = elementType ? converted(written, str(elementType)) : written;
    if (item === undefined)
      return [
        typeProblem(`Elements value for option '${name}'${place}`, written, str(elementType ?? '')),
      ];
    if (
      Array.isArray(choices) &&
      !choices.some(
        (choice) => equals(choice, item) || equals(choice, written) || equals(choice, given),
      )
    ) {
      const amount = type === 'list' ? 'one or more' : 'one';
      return [
        `value of ${name} must be ${amount} of: ${choices.map(str).join(', ')}, got: ` +
          `${str(item)}${place.replaceAll("'", '')}`,
      ];
    }
    return inner instanceof Dict && item instanceof Dict
      ? argumentErrors(inner, item, [...path, name])
      : [];
  });
}

/** Every way in which values differ from a role's argument specification. */
export function argumentErrors(specs: Dict, values: Dict, path: string[] = []): string[] {
  const missing: string[] = [];
  const errors: string[] = [];
  const known: Value[] = [];
  for (const [name, written] of specs) {
    const spec = written instanceof Dict ? written : new Dict();
    const spellings = [name, ...toList(spec.get('aliases'))];
    const given = spellings.find((spelling) => values.has(spelling));
    const value = given === undefined ? null : (values.get(given) ?? null);
    const isRequired = truthy(spec.get('required') ?? false);
    known.push(...spellings);
    if (truthy(spec.get('no_log') ?? false)) rememberSecret(value);
    if (given === undefined && isRequired && !spec.has('default')) missing.push(str(name));
    else if (value !== null || (given !== undefined && isRequired))
      errors.push(...valueErrors(str(name), spec, value, path));
  }
  if (missing.length > 0) {
    errors.unshift(
      'missing required arguments: ' +
        `${missing.sort().join(', ')}${path.length > 0 ? ` found in ${path.join(' -> ')}` : ''}`,
    );
  }
  const unknown = values.keys().filter((name) => !known.includes(name));
  const names = unknown.map((name) => [...path, str(name)].join('.')).sort();
  if (names.length > 0)
    errors.push(
      `${names.join(', ')}. Supported parameters include: ${known.map(str).sort().join(', ')}.`,
    );
  return errors;
}
