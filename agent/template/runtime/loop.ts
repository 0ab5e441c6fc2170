import { equals } from '../../values/compare.ts';
import { KedgeError } from '../../values/errors.ts';
import { PyObject, tuple, Undefined, type Value } from '../../values/value.ts';
import { bind, REQUIRED, type KeywordArguments } from './arguments.ts';
import { PyFunction } from './callable.ts';

/**
 * The `loop` of a `for`. Items are tested against the loop's `if` only as they are needed, as in
 * Jinja2, so the test sees what earlier turns have done.
 */
export class Loop extends PyObject {
  readonly typeName = 'LoopContext';
  private readonly accepted: Value[] = [];
  private tested = 0;
  private index = -1;
  private lastSeen: Value | undefined;

  constructor(
    private readonly candidates: readonly Value[],
    private readonly accepts: (item: Value) => boolean,
    private readonly depth: number,
    private readonly recurse: ((items: Value) => Value) | undefined,
  ) {
    super();
  }

  /** The next item; undefined after the last. */
  advance(): Value | undefined {
    return this.nth(++this.index);
  }

  override attribute(name: string): Value | undefined {
    switch (name) {
      case 'index':
        return this.index + 1;
      case 'index0':
        return this.index;
      case 'revindex':
        return this.size() - this.index;
      case 'revindex0':
        return this.size() - this.index - 1;
      case 'first':
        return this.index === 0;
      case 'last':
        return this.nth(this.index + 1) === undefined;
      case 'length':
        return this.size();
      case 'depth':
        return this.depth + 1;
      case 'depth0':
        return this.depth;
      case 'previtem':
        return this.neighbour(-1, 'previous');
      case 'nextitem':
        return this.neighbour(1, 'next');
      case 'cycle':
        return new PyFunction(name, ({ args }) => this.cycle(args));
      case 'changed':
        return new PyFunction(name, ({ args }) => this.changed(tuple(args)));
      default:
        return undefined;
    }
  }

  override call(args: Value[], keywords: KeywordArguments): Value {
    if (!this.recurse) throw new KedgeError("The loop must be marked as 'recursive' to be called.");
    return this.recurse(bind({ name: 'loop', args, keywords }, { iterable: REQUIRED }).iterable);
  }

  override repr(): string {
    return `<LoopContext ${this.index + 1}/${this.size()}>`;
  }

  private nth(index: number): Value | undefined {
    while (this.accepted.length <= index && this.tested < this.candidates.length) {
      const item = this.candidates[this.tested++] ?? null;
      if (this.accepts(item)) this.accepted.push(item);
    }
    return this.accepted[index];
  }

  private size(): number {
    this.nth(this.candidates.length);
    return this.accepted.length;
  }

  private neighbour(offset: number, which: string): Value {
    const item = this.nth(this.index + offset);
    return item === undefined ? new Undefined(`there is no ${which} item`) : item;
  }

  private cycle(values: readonly Value[]): Value {
    if (values.length === 0) throw new KedgeError('no items for cycling given');
    return values[this.index % values.length] ?? null;
  }

  private changed(values: Value): boolean {
    const same = this.lastSeen !== undefined && equals(this.lastSeen, values);
    this.lastSeen = values;
    return !same;
  }
}
