import { Dict } from './dict.ts';
import { Float, OctalInt, PyObject, tuple, Tuple, Undefined, Unsafe, type Value } from './value.ts';

type Tagged = [tag: string, content: unknown];

function encode(data: unknown): unknown {
  if (data === undefined) return ['undefined', null];
  if (typeof data === 'bigint') return ['bigint', String(data)];
  if (typeof data !== 'object' || data === null) return data;
  if (data instanceof Float)
    return ['float', Object.is(data.value, -0) ? '-0' : String(data.value)];
  if (data instanceof OctalInt) return ['octal', data.value];
  if (data instanceof Undefined) return ['missing', data.reason];
  if (data instanceof Unsafe) return ['unsafe', encode(data.value)];
  if (data instanceof PyObject) return encode(data.simplify?.() ?? data.str());
  if (data instanceof Dict) return ['dict', data.entries().map((entry) => entry.map(encode))];
  if (Buffer.isBuffer(data)) return ['bytes', data.toString('base64')];
  if (Array.isArray(data)) return [data instanceof Tuple ? 'tuple' : 'list', data.map(encode)];
  return ['object', Object.entries(data).map((entry) => entry.map(encode))];
}

const items = (content: unknown): Value[] => (content as unknown[]).map(decode) as Value[];
const pairs = (content: unknown): [string, Value][] =>
  (content as unknown[]).map(items) as [string, Value][];

const DECODERS: Record<string, (content: unknown) => unknown> = {
  undefined: () => undefined,
  bigint: (content) => BigInt(content as string),
  float: (content) => new Float(Number(content)),
  octal: (content) => new OctalInt(content as number),
  dict: (content) => new Dict(pairs(content)),
  bytes: (content) => Buffer.from(content as string, 'base64'),
  tuple: (content) => tuple(items(content)),
  missing: (content) => new Undefined(content as string),
  unsafe: (content) => new Unsafe(decode(content) as Value),
  list: items,
  object: (content) => Object.fromEntries(pairs(content)),
};

function decode(data: unknown): unknown {
  if (!Array.isArray(data)) return data;
  const [tag, content] = data as Tagged;
  return DECODERS[tag]?.(content);
}

/**
 * Values, plain objects and Buffers as one line of JSON, for another kedge process or for Python.
 */
export function toWire(data: unknown): string {
  return JSON.stringify(encode(data));
}

export function fromWire(line: string): unknown {
  return decode(JSON.parse(line));
}
