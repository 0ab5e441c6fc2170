import { KedgeError } from '../../values/errors.ts';
import { Random } from '../../values/random.ts';
import type { Lookup } from '../plugin.ts';
import { LookupOptions } from './options.ts';

const LONGEST = 1_000_000;
const LOWER = 'abcdefghijklmnopqrstuvwxyz';
const UPPER = LOWER.toUpperCase();
const DIGITS = '0123456789';
const PUNCTUATION = '!"#$%&\'()*+,-./:;<=>?@[\\]^_`{|}~';
const WHITESPACE = ' \t\n\r\v\f';

/** The constants of Python's `string` module. */
export const CHARACTER_SETS = new Map([
  ['ascii_letters', LOWER + UPPER],
  ['ascii_lowercase', LOWER],
  ['ascii_uppercase', UPPER],
  ['digits', DIGITS],
  ['hexdigits', `${DIGITS}abcdefABCDEF`],
  ['octdigits', '01234567'],
  ['printable', DIGITS + LOWER + UPPER + PUNCTUATION + WHITESPACE],
  ['punctuation', PUNCTUATION],
  ['whitespace', WHITESPACE],
]);

export function randomText(alphabet: string, length: number, random = new Random()): string {
  const characters = [...alphabet];
  if (length > LONGEST)
    throw new KedgeError(`A random string can have at most ${LONGEST} characters`);
  if (characters.length === 0 && length > 0)
    throw new KedgeError('Available characters cannot be None, please change constraints');
  return Array.from({ length }, () => random.choice(characters)).join('');
}

const OPTIONS = {
  length: 8,
  upper: true,
  lower: true,
  numbers: true,
  special: true,
  min_numeric: 0,
  min_upper: 0,
  min_lower: 0,
  min_special: 0,
  override_special: null,
  override_all: null,
  ignore_similar_chars: false,
  similar_chars: 'il1LoO0',
  base64: false,
};

export const random_string: Lookup = (_terms, keywords, { scope }) => {
  const options = LookupOptions.read('random_string', OPTIONS, keywords, scope);
  const unwanted = options.bool('ignore_similar_chars') ? options.text('similar_chars') : '';
  const wanted = (alphabet: string): string =>
    [...alphabet].filter((each) => !unwanted.includes(each)).join('');
  const classes = [
    ['upper', 'min_upper', wanted(UPPER)],
    ['lower', 'min_lower', wanted(LOWER)],
    ['numbers', 'min_numeric', wanted(DIGITS)],
    ['special', 'min_special', options.text('override_special') || wanted(PUNCTUATION)],
  ] as const;
  const only = options.text('override_all');
  const required = only
    ? []
    : classes.flatMap(([, least, alphabet]) => [...randomText(alphabet, options.int(least))]);
  const alphabet =
    only || classes.map(([name, , characters]) => (options.bool(name) ? characters : '')).join('');
  const rest = randomText(alphabet, options.int('length') - required.length);
  const text = new Random().shuffled([...required, ...rest]).join('');
  return [options.bool('base64') ? Buffer.from(text).toString('base64') : text];
};
