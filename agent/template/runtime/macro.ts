import { Dict } from '../../values/dict.ts';
import { KedgeError } from '../../values/errors.ts';
import { PyObject, tuple, Undefined, type Value } from '../../values/value.ts';
import type { Callable, Expression } from '../syntax/tree.ts';
import type { KeywordArguments } from './arguments.ts';
import { deeper } from './budget.ts';
import { capture } from './capture.ts';
import type { Frame } from './frame.ts';

/** A macro, or the body of a `call` block. */
export class Macro extends PyObject {
  readonly typeName = 'Macro';
  private readonly file: string | undefined;

  constructor(
    private readonly node: Callable,
    private readonly closure: Frame,
    /** For the default values of its parameters. */
    private readonly evaluate: (node: Expression, frame: Frame) => Value,
  ) {
    super();
    this.file = closure.file;
  }

  override call(args: Value[], keywords: KeywordArguments): Value {
    return deeper(() => capture(this.node.body, this.enter(args, new Map(keywords))));
  }

  override attribute(name: string): Value | undefined {
    const { specials, args } = this.node;
    if (name === 'name') return this.node.name;
    if (name === 'arguments') return tuple(args.map((parameter) => parameter.name));
    return /^(?:caller|catch_varargs|catch_kwargs)$/.test(name)
      ? specials.includes(name.replace('catch_', ''))
      : undefined;
  }

  override repr(): string {
    return `<Macro '${this.node.name}'>`;
  }

  private enter(args: Value[], keywords: Map<string, Value>): Frame {
    const { name: macro, args: parameters, specials } = this.node;
    const frame = this.closure.child();
    frame.file = this.file;
    const take = (name: string): Value | undefined => {
      const value = keywords.get(name);
      keywords.delete(name);
      return value;
    };
    const omitted = parameters.filter(({ name }, at) => {
      const value = at < args.length ? args[at] : take(name);
      frame.names.set(
        name,
        value === undefined ? new Undefined(`parameter '${name}' was not provided`) : value,
      );
      return value === undefined;
    });
    if (specials.includes('caller'))
      frame.names.set('caller', take('caller') ?? new Undefined('No caller defined'));

    const [unknown] = keywords.keys();
    if (specials.includes('kwargs')) frame.names.set('kwargs', new Dict(keywords));
    else if (unknown !== undefined)
      throw new KedgeError(`macro '${macro}' takes no keyword argument '${unknown}'`);
    if (specials.includes('varargs'))
      frame.names.set('varargs', tuple(args.slice(parameters.length)));
    else if (args.length > parameters.length) {
      throw new KedgeError(`macro '${macro}' takes not more than ${parameters.length} argument(s)`);
    }
    for (const { name, fallback } of omitted)
      if (fallback) frame.names.set(name, this.evaluate(fallback, frame));
    return frame;
  }
}
