// Options as the text and numbers that container engines take.
import { toJson } from '../../../values/convert.ts';
import type { Dict } from '../../../values/dict.ts';
import { messageOf } from '../../../values/errors.ts';
import { str } from '../../../values/repr.ts';
import { humanToBytes } from '../../../values/sizes.ts';
import { isInt, type Value } from '../../../values/value.ts';
import { ModuleFailure } from '../../kit/failure.ts';

export type Texts = Record<string, string>;

export function textOf(value: Value): string {
  return typeof value === 'boolean' ? String(value) : str(value);
}

/** For the settings of drivers, which spell booleans in small letters. */
export function textsOf(dict: Dict | undefined): Texts | undefined {
  return (
    dict && Object.fromEntries(dict.entries().map(([name, value]) => [str(name), textOf(value)]))
  );
}

/**
 * For labels and variables. YAML has lost how `yes` or `1.10` was written, so those are refused.
 */
export function exactTextsOf(dict: Dict | undefined, option: string): Texts | undefined {
  const [name] =
    dict?.entries().find(([, value]) => typeof toJson(value) !== 'string' && !isInt(value)) ?? [];
  if (name === undefined) return textsOf(dict);
  throw new ModuleFailure(
    `Non-string value found for ${option} option, at ${str(name)}: ` +
      'put it in quotes, or end its template with "| string"',
  );
}

/** `512M` in bytes. */
export function bytesOf(text: string | undefined, option: string): number | undefined {
  if (text === undefined) return undefined;
  if (/swap/.test(option) && (text === 'unlimited' || text === '-1')) return -1;
  try {
    return Number(humanToBytes(text));
  } catch (error) {
    throw new ModuleFailure(`Failed to convert ${option} to bytes: ${messageOf(error)}`);
  }
}

export function includesAll(held: Texts | null | undefined, wanted: Texts | undefined): boolean {
  return Object.entries(wanted ?? {}).every(([name, value]) => held?.[name] === value);
}

/** The names whose condition holds. */
export function namesWhere(conditions: Record<string, boolean>): string[] {
  return Object.keys(conditions).filter((name) => conditions[name]);
}
