import { typeName } from '../../values/repr.ts';
import { madeFrom } from '../../values/secrets.ts';
import { PyObject, type Value } from '../../values/value.ts';
import { NO_KEYWORDS, refuse, type Arguments, type KeywordArguments } from './arguments.ts';

/** A function, or a method that is bound to its object. */
export class PyFunction extends PyObject {
  readonly typeName = 'builtin_function_or_method';

  constructor(
    readonly name: string,
    private readonly run: (call: Arguments) => Value,
  ) {
    super();
  }
  override call(args: Value[], keywords: KeywordArguments): Value {
    return this.run({ name: this.name, args, keywords });
  }
  override repr(): string {
    return `<built-in method ${this.name}>`;
  }
}

export function callValue(
  callee: Value,
  args: Value[],
  keywords: KeywordArguments = NO_KEYWORDS,
): Value {
  if (callee instanceof PyObject && callee.call) return callee.call(args, keywords);
  return refuse(callee, `'${typeName(callee)}' object is not callable`);
}

export type Methods<Self> = Readonly<Record<string, (self: Self, call: Arguments) => Value>>;

/** One of a table's own methods, bound. What JavaScript's objects inherit is out of reach. */
export function methodOf<Self>(
  methods: Methods<Self>,
  self: Self,
  name: string,
): PyFunction | undefined {
  const method = Object.hasOwn(methods, name) ? methods[name] : undefined;
  if (!method) return undefined;
  if (typeof self !== 'string' && !Buffer.isBuffer(self))
    return new PyFunction(name, (call) => method(self, call));
  return new PyFunction(name, (call) => madeFrom([self, ...call.args], method(self, call)));
}
