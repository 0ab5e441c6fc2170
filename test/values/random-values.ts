import { Dict } from '../../agent/values/dict.ts';
import { Float } from '../../agent/values/value.ts';

const WORDS = [
  ...'ab  \n\n\t\r\0\\"\'#:-,[{é😀',
  ': ',
  '- ',
  'yes',
  'null',
  '1',
  '1.0',
  '<<',
  '---',
  'some longer words ',
];
const SCALARS = [
  null,
  true,
  false,
  0,
  -7,
  2n ** 70n,
  new Float(1),
  new Float(-2.5e-7),
  new Float(1e20),
];

/** Nested data that JSON, YAML and Python's literals can all hold, with the strings that are hard to quote. */
export function randomValue(random, depth = 3) {
  const { below, pick, many } = random;
  const text = () => many(pick([1, 3, 15]), () => pick(WORDS)).join('');
  const member = () => randomValue(random, depth - 1);
  const makers = [
    text,
    () => pick(SCALARS),
    () => many(4, member),
    () => new Dict(many(4, () => [text(), member()])),
  ];
  return makers[below(depth > 0 ? 4 : 2)]();
}
