import { KedgeError } from '../values/errors.ts';

export class UnknownPlugin extends KedgeError {}

export function shortName(name: string): string {
  return name.slice(name.lastIndexOf('.') + 1);
}
