import { createHash, randomInt } from 'node:crypto';
import { KedgeError } from './errors.ts';
import { exactRatio } from './format-number.ts';
import { typeName } from './repr.ts';
import { encodeText } from './text.ts';
import { Float, numeric, Undefined, type Value } from './value.ts';

const SIZE = 624;
const SHIFT = 397;

/** Python's `hash()` of a float, without a sign: its exact value modulo the prime 2**61 - 1. */
function floatHash(value: number): bigint {
  const prime = 2n ** 61n - 1n;
  const [numerator, denominator] = exactRatio(Math.abs(value));
  // 2**61 is 1 for this prime, so dividing by a power of two is multiplying by another.
  const halvings = denominator.toString(2).length - 1;
  const size = (numerator << BigInt(61 - (halvings % 61))) % prime;
  const hash = value < 0 ? -size : size;
  return BigInt.asUintN(64, hash === -1n ? -2n : hash);
}

function seedNumber(seed: Value): bigint {
  if (seed instanceof Undefined) seed.fail();
  if (typeof seed === 'string' || Buffer.isBuffer(seed)) {
    const bytes = typeof seed === 'string' ? encodeText(seed) : seed;
    return BigInt(`0x${bytes.toString('hex')}${createHash('sha512').update(bytes).digest('hex')}`);
  }
  if (seed instanceof Float && Number.isFinite(seed.value)) return floatHash(seed.value);
  const number = numeric(seed);
  if (number === undefined || seed instanceof Float) {
    throw new KedgeError(`a seed must be a string or a finite number, not ${typeName(seed)}`);
  }
  return BigInt(number < 0 ? -number : number);
}

/** The Mersenne Twister's state for a key, as its authors define it. */
function initialState(seed: bigint): Uint32Array {
  const key: number[] = [];
  for (let rest = seed; rest > 0n || key.length === 0; rest >>= 32n)
    key.push(Number(rest & 0xffffffffn));
  const state = new Uint32Array(SIZE);
  const spread = (at: number, factor: number): number => {
    const previous = state[at - 1] ?? 0;
    return Math.imul(previous ^ (previous >>> 30), factor);
  };
  state[0] = 19650218;
  for (let at = 1; at < SIZE; at++) state[at] = spread(at, 1812433253) + at;
  let at = 1;
  const mix = (factor: number, addend: number): void => {
    state[at] = ((state[at] ?? 0) ^ spread(at, factor)) + addend;
    if (++at < SIZE) return;
    state[0] = state[SIZE - 1] ?? 0;
    at = 1;
  };
  for (let turn = 0; turn < Math.max(SIZE, key.length); turn++) {
    mix(1664525, (key[turn % key.length] ?? 0) + (turn % key.length));
  }
  for (let turn = 1; turn < SIZE; turn++) mix(1566083941, -at);
  state[0] = 0x80000000;
  return state;
}

/**
 * Python's `random.Random`: the same seed gives the same choices. With no seed it draws on the
 * system's randomness.
 */
export class Random {
  private readonly state: Uint32Array | undefined;
  private at = 0;

  constructor(seed: Value = null) {
    this.state = seed === null ? undefined : initialState(seedNumber(seed));
  }

  private word(): number {
    const { state, at } = this;
    if (!state) return randomInt(2 ** 32);
    this.at = (at + 1) % SIZE;
    const joined = ((state[at] ?? 0) & 0x80000000) | ((state[this.at] ?? 0) & 0x7fffffff);
    let word = (state[(at + SHIFT) % SIZE] ?? 0) ^ (joined >>> 1) ^ (joined & 1 ? 0x9908b0df : 0);
    state[at] = word;
    word ^= word >>> 11;
    word ^= (word << 7) & 0x9d2c5680;
    word ^= (word << 15) & 0xefc60000;
    return (word ^ (word >>> 18)) >>> 0;
  }

  /** From 0 up to, but without, a limit above 0. */
  below(limit: bigint): bigint {
    const bits = limit.toString(2).length;
    for (;;) {
      let drawn = 0n;
      for (let done = 0; done < bits; done += 32) {
        drawn |= BigInt(this.word() >>> Math.max(32 - (bits - done), 0)) << BigInt(done);
      }
      if (drawn < limit) return drawn;
    }
  }

  range(start: bigint, stop: bigint, step = 1n): bigint {
    if (step === 0n) throw new KedgeError('zero step for randrange()');
    const count = (stop - start + step + (step > 0n ? -1n : 1n)) / step;
    if (count <= 0n)
      throw new KedgeError(`empty range for randrange() (${start}, ${stop}, ${stop - start})`);
    return start + step * this.below(count);
  }

  choice<Item>(items: ArrayLike<Item>): Item {
    if (items.length === 0) throw new KedgeError('Cannot choose from an empty sequence');
    return items[Number(this.below(BigInt(items.length)))] as Item;
  }

  shuffled<Item>(items: readonly Item[]): Item[] {
    const result = [...items];
    for (let last = result.length - 1; last > 0; last--) {
      const other = Number(this.below(BigInt(last + 1)));
      const swapped = result[last] as Item;
      result[last] = result[other] as Item;
      result[other] = swapped;
    }
    return result;
  }
}
