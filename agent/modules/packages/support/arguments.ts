import { ModuleFailure } from '../../kit/failure.ts';

/**
 * The flags whose condition holds: `flags({'--force': force})`. A text or a number is the flag's
 * argument.
 */
export function flags(table: Record<string, boolean | string | number | undefined>): string[] {
  return Object.entries(table).flatMap(([flag, value]) => {
    if (value === undefined || value === false || value === '') return [];
    return value === true ? [flag] : [flag, String(value)];
  });
}

/** The entries of a `name` option. One that a program would take for a flag is refused. */
export function packageNames(entries: readonly string[] = []): string[] {
  const names = entries.map((entry) => entry.trim()).filter(Boolean);
  const flag = names.find((name) => name.startsWith('-'));
  if (flag !== undefined) throw new ModuleFailure(`invalid package spec: ${flag}`);
  return names;
}
