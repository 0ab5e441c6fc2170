const TOKEN = /@\S+|b?'(?:\\.|[^'\\])*'|b?"(?:\\.|[^"\\])*"|[\w.+-]+|\S/gs;
/** Words that only say what type follows. The first group is what a bare value is anyway. */
const IMPLIED_TYPES = /^(@.*|boolean|string|int32|double)$/;
const TYPES = /^(byte|int16|int64|uint16|uint32|uint64|handle|objectpath|signature)$/;
const ESCAPES: Record<string, string> = {
  a: '\x07',
  b: '\b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
  v: '\v',
};

function unescape(_: string, short?: string, long?: string, letter = ''): string {
  const digits = short ?? long;
  return digits
    ? String.fromCodePoint(Math.min(parseInt(digits, 16), 0x10ffff))
    : (ESCAPES[letter] ?? letter);
}

function normalToken(token: string): string {
  if (/^['"]/.test(token))
    return `'${token.slice(1, -1).replace(/\\(?:u([\da-f]{4})|U([\da-f]{8})|(.))/gis, unescape)}`;
  if (/^(true|false)$/i.test(token)) return token.toLowerCase();
  // A double is printed with 17 digits, and an integer may have more than a double holds.
  return /^-?[1-9]\d*$/.test(token) || Number.isNaN(Number(token)) ? token : String(Number(token));
}

/**
 * Compares values in GVariant's text form. A wanted value that names no type takes the stored
 * one's.
 */
export function isSameVariant(stored: string, wanted: string): boolean {
  const [have = [], want = []] = [stored, wanted].map((text) =>
    (text.match(TOKEN) ?? []).filter((token) => !IMPLIED_TYPES.test(token)),
  );
  const values = (tokens: string[]): string =>
    JSON.stringify(tokens.filter((token) => !TYPES.test(token)).map(normalToken));
  return (
    values(have) === values(want) &&
    want.every((token) => !TYPES.test(token) || have.includes(token))
  );
}
