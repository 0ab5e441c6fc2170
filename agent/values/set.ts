import { Dict } from './dict.ts';
import { repr } from './repr.ts';
import { PyObject, type Value } from './value.ts';

/**
 * Python's set. Its members stay in the order in which they came, so that output is the same on
 * every run.
 */
export class PySet extends PyObject {
  readonly typeName = 'set';
  private readonly members = new Dict();

  constructor(members: Iterable<Value>) {
    super();
    for (const member of members) this.members.set(member, null);
  }
  has(member: Value): boolean {
    return this.members.has(member);
  }
  override items(): Value[] {
    return this.members.keys();
  }
  override truthy(): boolean {
    return this.members.size > 0;
  }
  override equals(other: Value): boolean {
    if (!(other instanceof PySet) || other.members.size !== this.members.size) return false;
    return this.items().every((member) => other.has(member));
  }
  override repr(): string {
    return this.truthy() ? `{${this.items().map(repr).join(', ')}}` : 'set()';
  }
  override simplify(): Value {
    return this.items();
  }
}
