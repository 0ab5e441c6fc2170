import { Dict } from './dict.ts';
import { Float, OctalInt, PyObject, Tuple, type Value } from './value.ts';

/** The name of a value's Python type. */
export function typeName(value: Value): string {
  if (value === null) return 'NoneType';
  if (typeof value === 'string') return 'str';
  if (typeof value === 'boolean') return 'bool';
  if (value instanceof Float) return 'float';
  if (value instanceof Dict) return 'dict';
  if (value instanceof PyObject) return value.typeName;
  if (Array.isArray(value)) return value instanceof Tuple ? 'tuple' : 'list';
  return Buffer.isBuffer(value) ? 'bytes' : 'int';
}

/** Python's `str()`. */
export function str(value: Value): string {
  if (typeof value === 'string') return value;
  return value instanceof PyObject ? value.str() : repr(value);
}

/** Python's `repr()`. */
export function repr(value: Value): string {
  if (typeof value === 'string') return quote(value, UNPRINTABLE);
  if (value === null) return 'None';
  if (typeof value === 'boolean') return value ? 'True' : 'False';
  if (typeof value === 'number' || typeof value === 'bigint') return String(value);
  if (value instanceof Float) return floatRepr(value.value);
  if (value instanceof OctalInt) return String(value.value);
  if (value instanceof PyObject) return value.repr();
  if (Buffer.isBuffer(value)) return `b${quote(value.toString('latin1'), /[^ -~]|[\\'"]/gu)}`;
  if (value instanceof Dict) {
    const pairs = value.entries().map(([key, item]) => `${repr(key)}: ${repr(item)}`);
    return `{${pairs.join(', ')}}`;
  }
  const items = value.map(repr).join(', ');
  if (value instanceof Tuple) return value.length === 1 ? `(${items},)` : `(${items})`;
  return `[${items}]`;
}

export function floatRepr(value: number): string {
  if (Number.isNaN(value)) return 'nan';
  if (!Number.isFinite(value)) return value < 0 ? '-inf' : 'inf';
  if (value === 0) return Object.is(value, -0) ? '-0.0' : '0.0';
  const size = Math.abs(value);
  if (size >= 1e16 || size < 1e-4) return value.toExponential().replace(/e([+-])(\d)$/, 'e$10$2');
  return Number.isInteger(value) ? `${value}.0` : String(value);
}

const UNPRINTABLE = /[\\'"]|(?! )[\p{C}\p{Z}]/gu;
const SHORT_ESCAPES: Record<string, string> = {
  '\\': '\\\\',
  '\n': '\\n',
  '\r': '\\r',
  '\t': '\\t',
};

function quote(text: string, special: RegExp): string {
  const mark = text.includes("'") && !text.includes('"') ? '"' : "'";
  const body = text.replace(special, (char) => {
    if (char === "'" || char === '"') return char === mark ? `\\${char}` : char;
    const hex = (char.codePointAt(0) ?? 0).toString(16);
    if (hex.length <= 2) return SHORT_ESCAPES[char] ?? `\\x${hex.padStart(2, '0')}`;
    return hex.length <= 4 ? `\\u${hex.padStart(4, '0')}` : `\\U${hex.padStart(8, '0')}`;
  });
  return mark + body + mark;
}
