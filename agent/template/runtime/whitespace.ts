/**
 * What Python counts as whitespace, as a character class. JavaScript's `\s` differs in six
 * characters.
 */
export const SPACE = String.raw`[\t-\r\x1c-\x20\x85\xa0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000]`;

const ONE_SPACE = new RegExp(SPACE);

function matcher(characters: string | undefined): (unit: string) => boolean {
  return characters === undefined
    ? (unit) => ONE_SPACE.test(unit)
    : (unit) => characters.includes(unit);
}

/** Python's `str.lstrip`. */
export function stripStart(text: string, characters?: string): string {
  const strips = matcher(characters);
  let start = 0;
  for (const char of text) {
    if (!strips(char)) break;
    start += char.length;
  }
  return text.slice(start);
}

/** Python's `str.rstrip`. */
export function stripEnd(text: string, characters?: string): string {
  const strips = matcher(characters);
  let end = text.length;
  while (end > 0) {
    const size = (text.codePointAt(end - 2) ?? 0) > 0xffff ? 2 : 1;
    if (!strips(text.slice(end - size, end))) break;
    end -= size;
  }
  return text.slice(0, end);
}

/** Python's `str.strip`. */
export function strip(text: string, characters?: string): string {
  return stripEnd(stripStart(text, characters), characters);
}
