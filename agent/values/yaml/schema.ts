import { behaves } from '../behaviours.ts';
import { Dict } from '../dict.ts';
import { KedgeError } from '../errors.ts';
import { PySet } from '../set.ts';
import { DateTime, PyDate } from '../time/datetime.ts';
import { Float, int, OctalInt, tuple, Unsafe, Vaulted, type Value } from '../value.ts';

const BOOLEAN = /^(?:yes|Yes|YES|no|No|NO|true|True|TRUE|false|False|FALSE|on|On|ON|off|Off|OFF)$/;
const INTEGER = /^[-+]?(?:0b[01_]+|0x[\da-fA-F_]+|0[0-7_]*|[1-9][\d_]*(?::[0-5]?\d)*)$/;
const DECIMAL = /^(?:[-+]?\d[\d_]*\.[\d_]*|\.\d[\d_]*)(?:[eE][-+]\d+)?$/;
const OTHER_FLOAT =
  /^(?:[-+]?\d[\d_]*(?::[0-5]?\d)+\.[\d_]*|[-+]?\.(?:inf|Inf|INF)|\.(?:nan|NaN|NAN))$/;
const DATE = /^\d{4}-\d\d-\d\d$/;
const TIMESTAMP =
  /^(\d{4})-(\d\d?)-(\d\d?)(?:(?:[Tt]|[ \t]+)(\d\d?):(\d\d):(\d\d)(?:\.(\d*))?(?:[ \t]*(Z|[-+]\d\d?(?::\d\d)?))?)?$/;

export type ImplicitType = 'str' | 'null' | 'bool' | 'int' | 'float' | 'timestamp';

/** The type that PyYAML gives to a scalar without quotes or a tag. */
export function implicitType(text: string): ImplicitType {
  if (text <= '9~') {
    if (text === '') return 'null';
    if (INTEGER.test(text)) return 'int';
    if (DECIMAL.test(text) || OTHER_FLOAT.test(text)) return 'float';
    return DATE.test(text) || (text.includes(':') && TIMESTAMP.test(text)) ? 'timestamp' : 'str';
  }
  if (text.length > 5) return 'str';
  if (text === '~' || text === 'null' || text === 'Null' || text === 'NULL') return 'null';
  return BOOLEAN.test(text) ? 'bool' : 'str';
}

function readInteger(text: string): Value {
  const digits = text.replace(/^[-+]|_/g, '');
  if (!INTEGER.test(text) || /^0[bx]$/.test(digits))
    throw new KedgeError(`'${text}' is not an integer`);
  if (/^[1-9]\d{0,14}$/.test(text)) return Number(text);
  const octal = /^0\d/.test(digits);
  const size = octal
    ? BigInt(`0o${digits}`)
    : digits.split(':').reduce((sum, part) => sum * 60n + BigInt(part), 0n);
  const value = int(text.startsWith('-') ? -size : size);
  return octal && typeof value === 'number' && value >= 0 ? new OctalInt(value) : value;
}

function readFloat(text: string): Value {
  const digits = text.replace(/^[-+]|_/g, '').toLowerCase();
  if (digits === '.nan') return new Float(NaN);
  const size =
    digits === '.inf'
      ? Infinity
      : digits.split(':').reduce((sum, part) => sum * 60 + Number(part), 0);
  if (Number.isNaN(size) || digits === '') throw new KedgeError(`'${text}' is not a number`);
  return new Float(text.startsWith('-') ? -size : size);
}

function readBoolean(text: string): Value {
  if (!BOOLEAN.test(text.toLowerCase())) throw new KedgeError(`'${text}' is not a boolean`);
  return /^(?:yes|true|on)$/i.test(text);
}

function readTimestamp(text: string): Value {
  const match = TIMESTAMP.exec(text);
  if (!match) throw new KedgeError(`'${text}' is not a date`);
  const [year = 0, month = 0, day = 0, hour = 0, minute = 0, second = 0] = match
    .slice(1, 7)
    .map(Number);
  if (match[4] === undefined) return PyDate.of({ year, month, day });
  const [fraction = '', zone] = match.slice(7);
  const [hours = 0, minutes = 0] = zone?.slice(1).split(':').map(Number) ?? [];
  const offset =
    zone === undefined ? undefined : (zone[0] === '-' ? -60 : 60) * (hours * 60 + minutes);
  const microsecond = Number(fraction.slice(0, 6).padEnd(6, '0'));
  return new DateTime({ year, month, day, hour, minute, second, microsecond }, offset);
}

function readUnsafe(text: string): Value {
  const read = behaves('unsafeKeepsType') ? SCALAR_TAGS.get(implicitType(text)) : undefined;
  return new Unsafe(read ? read(text) : text);
}

/** By tag. YAML's own tags are named without their `!!`. */
export const SCALAR_TAGS: ReadonlyMap<string, (text: string) => Value> = new Map<
  string,
  (text: string) => Value
>([
  ['str', (text) => text],
  ['python/unicode', (text) => text],
  ['null', () => null],
  ['bool', readBoolean],
  ['int', readInteger],
  ['float', readFloat],
  ['timestamp', readTimestamp],
  ['binary', (text) => Buffer.from(text, 'base64')],
  ['!unsafe', readUnsafe],
  ['!vault', (text) => new Vaulted(text)],
  ['!vault-encrypted', (text) => new Vaulted(text)],
]);

function readPairs(items: Value[]): Value {
  return items.map((item) => {
    const [pair, extra] = item instanceof Dict ? item.entries() : [];
    if (!pair || extra)
      throw new KedgeError('each item of an ordered mapping must have exactly one key');
    return tuple(pair);
  });
}

/** A collection as its tag makes it; undefined where the tag does not suit it. */
export function tagCollection(tag: string, collection: Dict | Value[]): Value | undefined {
  if (tag === '!unsafe') return new Unsafe(collection);
  if (tag === '!') return collection;
  if (collection instanceof Dict) {
    if (tag === 'set') return new PySet(collection.keys());
    return tag === 'map' || tag === 'python/dict' ? collection : undefined;
  }
  if (tag === 'omap' || tag === 'pairs') return readPairs(collection);
  return tag === 'seq' ? collection : undefined;
}
