import { PyObject } from '../values/value.ts';

/** Stands for an option that is to be left out. */
export const OMIT = `__omit_place_holder__${Math.random().toString(16).slice(2).padEnd(40, '0')}`;

class Omit extends PyObject {
  readonly typeName = '_OmitType';
  override repr(): string {
    return '<<Omit>>';
  }
}

/** What `omit` is inside a template, where it is no text. It leaves the template as OMIT. */
export const OMIT_OBJECT = new Omit();
