// The typed values of Xfconf, as xfconf-query takes and prints them.
import { parseBoolean } from '../../../values/convert.ts';
import { ModuleFailure } from '../../kit/failure.ts';

export interface Item {
  /** In xfconf-query's words. */
  type: string;
  text: string;
}

export interface Setting {
  items: Item[];
  isArray: boolean;
}

/** The types whose name on D-Bus is not xfconf-query's. */
const FROM_BUS: Record<string, string> = {
  boolean: 'bool',
  byte: 'uchar',
  int16: 'int',
  int32: 'int',
  uint16: 'uint',
  uint32: 'uint',
};
/** The types that come back as another. */
const STORED_AS: Record<string, string> = { char: 'int', float: 'double' };
/** As many as xfconf-query prints. */
const DECIMALS = 6;

export function itemOf(type: string, text: string): Item {
  if (type !== 'bool') return { type, text };
  const truth = parseBoolean(text);
  if (truth === undefined) throw new ModuleFailure(`'${text}' is not a value of the type bool`);
  return { type, text: String(truth) };
}

/** From what xfconf-query prints of a property, and what dbus-send does. */
export function parseSetting(shown: string, reply: string): Setting {
  const value = reply.replace(/^[^]*?variant\s+/, '');
  const isArray = value.startsWith('array [');
  const entries = isArray ? value.split(/^ +variant +/m).slice(1) : [value];
  const lines = shown.split('\n').slice(isArray ? 2 : 0);
  const items = entries.map((entry) => {
    const busType = /^\w+/.exec(entry)?.[0] ?? '';
    const height = (/^string "([^]*)"/.exec(entry)?.[1] ?? '').split('\n').length;
    return { type: FROM_BUS[busType] ?? busType, text: lines.splice(0, height).join('\n') };
  });
  return { items, isArray };
}

export function setArguments({ items, isArray }: Setting): string[] {
  // xfconf-query has the type float, but cannot send it.
  const typeOf = ({ type }: Item): string => (type === 'float' ? 'double' : type);
  const values = items.flatMap((item) => ['--type', typeOf(item), '--set', item.text]);
  return ['--create', ...(isArray ? ['--force-array'] : []), ...values];
}

/** Integers are read as in C: 0x10 and 020 are 16. */
function integerOf(text: string): string {
  const [, sign, digits] = /^\s*([+-]?)(0x[\da-f]+|0[0-7]*|[1-9]\d*)$/i.exec(text) ?? [];
  if (digits === undefined) return text;
  const size = BigInt(digits.replace(/^0(?=\d)/, '0o'));
  return String(sign === '-' ? -size : size);
}

function meaningOf(item: Item): string {
  const type = STORED_AS[item.type] ?? item.type;
  if (type === 'double') return `${type} ${Number(item.text).toFixed(DECIMALS)}`;
  return `${type} ${type === 'string' ? item.text : integerOf(item.text)}`;
}

export function isSameSetting(one: Setting | undefined, other: Setting | undefined): boolean {
  const describe = (setting: Setting | undefined): string =>
    JSON.stringify([setting?.isArray, setting?.items.map(meaningOf)]);
  return describe(one) === describe(other);
}
