import type { Value } from '../../values/value.ts';
import type { Body } from '../syntax/tree.ts';
import type { Frame } from './frame.ts';
import { Output } from './output.ts';

/** What statements print, as a value. */
export function capture(body: Body, frame: Frame): Value {
  const output = new Output(frame.environment.typing);
  frame.environment.execute(body, frame, output);
  return output.result();
}
