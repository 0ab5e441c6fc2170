import { behaves } from './behaviours.ts';
import { KedgeError } from './errors.ts';
import { formatFloat, roundScaled } from './format-number.ts';
import { int } from './value.ts';

const PREFIXES = 'BKMGTPEZY';
const NAMES = ['', 'kilo', 'mega', 'giga', 'tera', 'peta', 'exa', 'zetta', 'yotta'];

/** Reads a size such as 1.5G or 10 MB, in powers of 1024. With `bits`, the unit is written Mb. */
export function humanToBytes(text: string, defaultUnit?: string, bits = false): number | bigint {
  const [, digits, written, rest] =
    /^\s*(\d*\.?\d+|\d+\.)\s*([a-zA-Z]+)?\s*(.*)$/s.exec(text) ?? [];
  if (!digits || digits.length > 100 || (rest && behaves('sizesAreWhole')))
    throw new KedgeError(`human_to_bytes() can't interpret following string: ${text}`);
  const unit = written ?? defaultUnit ?? 'B';
  const prefix = unit.charAt(0).toUpperCase();
  const power = PREFIXES.indexOf(prefix);
  const failed = `human_to_bytes() failed to convert ${text}`;
  if (power < 0)
    throw new KedgeError(
      `${failed} (unit = ${unit}). The suffix must be one of Y, Z, E, P, T, G, M, K, B`,
    );
  const letter = bits ? 'b' : 'B';
  const word = bits ? 'bit' : 'byte';
  if (unit.length > 1 && unit[1] !== letter && !unit.toLowerCase().includes(word)) {
    const expected = power === 0 ? `${letter} or ${word}` : `${prefix}${letter} or ${prefix}`;
    const hint = `Write the unit as ${prefix}, ${prefix}${letter} or ${NAMES[power]}${word}.`;
    throw new KedgeError(`${failed}. Value is not a valid string (expect ${expected})`, { hint });
  }
  return int(roundScaled(Number(digits) * 1024 ** power, 0));
}

/** Writes a size such as 1.50 GB, in the given unit or the largest that it fills. */
export function bytesToHuman(size: number, bits = false, unit?: string): string {
  const filled = [...PREFIXES].findLastIndex((_, power) => size >= 1024 ** power);
  const power = Math.max(
    unit === undefined ? filled : [...PREFIXES].indexOf(unit.toUpperCase()),
    0,
  );
  const word = bits ? 'bits' : 'Bytes';
  const amount = (size < 0 ? '-' : '') + formatFloat(Math.abs(size) / 1024 ** power, 'f', 2, false);
  return `${amount} ${power === 0 ? word : PREFIXES.charAt(power) + word.charAt(0)}`;
}
