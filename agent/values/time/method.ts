import { KedgeError } from '../errors.ts';
import { PyObject, type Value } from '../value.ts';

/**
 * A method of a date or a duration. It gets its arguments in the order of their names, however they
 * were given.
 */
export class Method extends PyObject {
  readonly typeName = 'builtin_function_or_method';

  constructor(
    private readonly run: (...args: (Value | undefined)[]) => Value,
    private readonly names: readonly string[] = [],
  ) {
    super();
  }

  override call(args: Value[], keywords: ReadonlyMap<string, Value>): Value {
    const unknown = [...keywords.keys()].find((name) => !this.names.includes(name));
    if (unknown)
      throw new KedgeError(`'${unknown}' is an invalid keyword argument for this method`);
    if (args.length > this.names.length)
      throw new KedgeError(`this method takes at most ${this.names.length} arguments`);
    return this.run(
      ...this.names.map((name, index) => (index < args.length ? args[index] : keywords.get(name))),
    );
  }
}
