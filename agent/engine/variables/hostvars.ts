import type { Scope } from '../../template/scope.ts';
import { Templar } from '../../template/templar.ts';
import { Dict } from '../../values/dict.ts';
import { Undefined, Unsafe, type Value } from '../../values/value.ts';

/** All of a scope's variables, each rendered when it is first read. */
export function variablesAsDict(scope: Scope): Dict {
  const templar = new Templar(scope);
  const variables = new Dict();
  for (const name of scope.variableNames()) {
    if (name === 'vars' || name === 'hostvars') continue;
    variables.defer(name, () => {
      const value = templar.variable(name) ?? null;
      // As in Ansible, one variable that cannot be rendered here does not spoil a dump of them all.
      const raw = value instanceof Undefined ? (scope.variable(name) ?? null) : value;
      return raw instanceof Unsafe ? raw.value : raw;
    });
  }
  return variables;
}

/** `hostvars`. It also answers for the implicit localhost, which it does not list. */
export class HostVariables extends Dict {
  constructor(
    names: readonly string[],
    private readonly scopeOf: (host: string) => Scope,
  ) {
    super();
    for (const name of names) this.defer(name, () => variablesAsDict(scopeOf(name)));
  }

  override has(key: Value): boolean {
    return super.has(key) || key === 'localhost' || key === '127.0.0.1';
  }

  override get(key: Value): Value | undefined {
    return super.get(key) ?? (this.has(key) ? variablesAsDict(this.scopeOf(key as string)) : undefined);
  }
}
