import { Dict } from '../../values/dict.ts';
import { KedgeError } from '../../values/errors.ts';
import { repr } from '../../values/repr.ts';
import { PyObject, type Value } from '../../values/value.ts';
import { PyFunction } from './callable.ts';

/** What `namespace()` gives: the one thing whose attributes `set` can change. */
export class Namespace extends PyObject {
  readonly typeName = 'Namespace';

  constructor(readonly attributes: Dict) {
    super();
  }
  override attribute(name: string): Value | undefined {
    return this.attributes.get(name);
  }
  override repr(): string {
    return `<Namespace ${repr(this.attributes)}>`;
  }
}

/** What `__class__` gives: a name, and no way to anything else. */
export class PyType extends PyObject {
  readonly typeName = 'type';

  constructor(private readonly name: string) {
    super();
  }
  override attribute(name: string): Value | undefined {
    return name === '__name__' ? this.name : undefined;
  }
  override equals(other: Value): boolean {
    return other instanceof PyType && other.name === this.name;
  }
  override repr(): string {
    return `<class '${this.name}'>`;
  }
  override simplify(): Value {
    return this.repr();
  }
}

export class Cycler extends PyObject {
  readonly typeName = 'Cycler';
  private position = 0;

  constructor(private readonly values: readonly Value[]) {
    super();
    if (values.length === 0) throw new KedgeError('at least one item has to be provided');
  }
  override attribute(name: string): Value | undefined {
    if (name === 'current') return this.values[this.position % this.values.length];
    if (name === 'next')
      return new PyFunction(name, () => this.values[this.position++ % this.values.length] ?? null);
    if (name !== 'reset') return undefined;
    return new PyFunction(name, () => {
      this.position = 0;
      return null;
    });
  }
}

/**
 * An imported template: its macros and top-level variables are attributes, and its text is its
 * output.
 */
export class TemplateModule extends PyObject {
  readonly typeName = 'TemplateModule';

  constructor(
    private readonly exported: ReadonlyMap<string, Value>,
    private readonly output: string,
  ) {
    super();
  }
  override attribute(name: string): Value | undefined {
    return name.startsWith('_') ? undefined : this.exported.get(name);
  }
  override str(): string {
    return this.output;
  }
}

/** `self`: the blocks of a template, to be called again. */
export class Blocks extends PyObject {
  readonly typeName = 'TemplateReference';

  constructor(override readonly attribute: (name: string) => Value | undefined) {
    super();
  }
}
