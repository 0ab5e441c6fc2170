import type { Origin } from '../template/uses.ts';
import type { Position } from '../values/errors.ts';
import type { Inspection } from './inspection.ts';

export type Place = 'variable' | 'argument';

export function checkVersionDependence(
  _i: Inspection,
  _t: string,
  _o: Origin,
  _p: Place | undefined,
  _at: (line: number) => Position,
): void {}
