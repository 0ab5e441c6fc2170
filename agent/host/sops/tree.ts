// A sops document as sops itself sees it: ordered, with its comments, and with Go's kinds of
// scalar.
import { KedgeError } from '../../values/errors.ts';

export const FORMATS = ['yaml', 'json', 'dotenv', 'binary', 'ini'] as const;
export type Format = (typeof FORMATS)[number];

/**
 * `text` is the value as the MAC takes it in: "True", a float without an exponent, a time as in RFC
 * 3339.
 */
export interface Scalar {
  readonly kind: 'str' | 'int' | 'float' | 'bool' | 'time' | 'null';
  readonly text: string;
}

export interface Comment {
  readonly kind: 'comment';
  readonly text: string;
}

export interface Entry {
  readonly kind: 'entry';
  readonly key: string;
  readonly value: Node;
}

export interface Mapping {
  readonly kind: 'mapping';
  readonly items: readonly (Entry | Comment)[];
}

export interface List {
  readonly kind: 'list';
  readonly items: readonly (Node | Comment)[];
}

export type Node = Scalar | Mapping | List;

/** The file is sound as far as can be told, but is not for this host. */
export class NoKeyError extends KedgeError {}

/** The file has no sops metadata. */
export class NotEncryptedError extends KedgeError {}

export function entriesOf(node: Node | undefined): Entry[] {
  return node?.kind === 'mapping' ? node.items.filter((item) => item.kind === 'entry') : [];
}

export function itemsOf(node: Node | undefined): Node[] {
  return node?.kind === 'list' ? node.items.filter((item) => item.kind !== 'comment') : [];
}

export function child(node: Node | undefined, key: string): Node | undefined {
  return entriesOf(node).find((entry) => entry.key === key)?.value;
}

export function textOf(node: Node | undefined): string | undefined {
  return node && 'text' in node && node.text !== '' ? node.text : undefined;
}

/** A float in its shortest digits, with no exponent. */
export function floatText(value: number): string {
  if (Number.isNaN(value)) return 'NaN';
  if (!Number.isFinite(value)) return value > 0 ? '+Inf' : '-Inf';
  const sign = value < 0 || Object.is(value, -0) ? '-' : '';
  const [mantissa = '', exponent] = Math.abs(value).toExponential().split('e');
  const digits = mantissa.replace('.', '');
  const point = Number(exponent) + 1;
  if (point <= 0) return `${sign}0.${'0'.repeat(-point)}${digits}`;
  if (point >= digits.length) return sign + digits.padEnd(point, '0');
  return `${sign}${digits.slice(0, point)}.${digits.slice(point)}`;
}

/** By its ending, as sops tells it. */
export function formatOfPath(path: string): Format {
  if (/\.ya?ml$/.test(path)) return 'yaml';
  if (path.endsWith('.env')) return 'dotenv';
  if (path.endsWith('.ini')) return 'ini';
  return path.endsWith('.json') ? 'json' : 'binary';
}
