import crypto from 'node:crypto';

export const CRYPT_ALPHABET = './0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz';
export type ShaName = 'sha256' | 'sha512';

const NOTHING = Buffer.alloc(0);
/** The rounds repeat their pattern every 2 × 3 × 7. */
const CYCLE = 42;

export function digest(algorithm: string, ...parts: Buffer[]): Buffer {
  return crypto.createHash(algorithm).update(Buffer.concat(parts)).digest();
}

/**
 * The costly part. Its inputs are laid out once, and each digest passes as a string, which Node
 * makes fastest.
 */
function stretch(
  algorithm: string,
  start: Buffer,
  password: Buffer,
  salt: Buffer,
  rounds: number,
): Buffer {
  const inputs = Array.from({ length: CYCLE }, (_, round) => {
    const middle = [round % 3 ? salt : NOTHING, round % 7 ? password : NOTHING];
    return Buffer.concat(round % 2 ? [password, ...middle, start] : [start, ...middle, password]);
  });
  // The one-call form came with Node 20.12.
  const hash: (name: string, data: Buffer, encoding: 'binary') => string =
    crypto.hash ?? ((name: string, data: Buffer) => digest(name, data).toString('latin1'));
  const size = start.length;
  let last = start.toString('latin1');
  for (let round = 0; round < rounds; round++) {
    const input = inputs[round % CYCLE] ?? NOTHING;
    const offset = round % 2 ? input.length - size : 0;
    for (let at = 0; at < size; at++) input[offset + at] = last.charCodeAt(at);
    last = hash(algorithm, input, 'binary');
  }
  return Buffer.from(last, 'latin1');
}

/** Writes bytes in groups, each from its lowest six bits up. */
function encode(bytes: Buffer, groups: readonly (readonly number[])[]): string {
  let text = '';
  for (const group of groups) {
    const bits = group.reduce((sum, at) => sum * 256 + (bytes[at] ?? 0), 0);
    for (let place = 0; place <= group.length; place++)
      text += CRYPT_ALPHABET.charAt((bits >> (6 * place)) & 63);
  }
  return text;
}

function forEachBit(length: number, one: Buffer, zero: Buffer): Buffer[] {
  const parts: Buffer[] = [];
  for (let rest = length; rest > 0; rest >>= 1) parts.push(rest & 1 ? one : zero);
  return parts;
}

const repeated = (bytes: Buffer, length: number): Buffer =>
  length === 0 ? NOTHING : Buffer.alloc(length, bytes);

/** The checksum of `$1$`, or of Apache's `$apr1$`. */
export function md5Crypt(password: Buffer, saltText: string, mark: string): string {
  const salt = Buffer.from(saltText);
  const filler = repeated(digest('md5', password, salt, password), password.length);
  const bits = forEachBit(password.length, Buffer.of(0), password.subarray(0, 1));
  const result = stretch(
    'md5',
    digest('md5', password, Buffer.from(mark), salt, filler, ...bits),
    password,
    salt,
    1000,
  );
  return encode(result, [...[0, 1, 2, 3].map((at) => [at, at + 6, at + 12]), [4, 10, 5], [11]]);
}

/** The checksum of `$5$` or `$6$`. */
export function shaCrypt(
  algorithm: ShaName,
  password: Buffer,
  saltText: string,
  rounds: number,
): string {
  const salt = Buffer.from(saltText);
  const { length } = password;
  const alternate = digest(algorithm, password, salt, password);
  const start = digest(
    algorithm,
    password,
    salt,
    repeated(alternate, length),
    ...forEachBit(length, alternate, password),
  );
  const passwordRun = repeated(digest(algorithm, repeated(password, length * length)), length);
  const saltRun = repeated(
    digest(algorithm, repeated(salt, salt.length * (16 + (start[0] ?? 0)))),
    salt.length,
  );
  const { third, turn, rest } =
    algorithm === 'sha512'
      ? { third: 21, turn: 1, rest: [63] }
      : { third: 10, turn: 2, rest: [31, 30] };
  const groups = Array.from({ length: third }, (_, at) =>
    [0, 1, 2].map((place) => at + ((place + at * turn) % 3) * third),
  );
  return encode(stretch(algorithm, start, passwordRun, saltRun, rounds), [...groups, rest]);
}
