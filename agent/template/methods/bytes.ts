import { KedgeError } from '../../values/errors.ts';
import { percentFormat } from '../../values/format.ts';
import { Tuple, tuple, type Value } from '../../values/value.ts';
import { asText, bind } from '../runtime/arguments.ts';
import { methodOf, PyFunction, type Methods } from '../runtime/callable.ts';
import { ascii, decode } from './codecs.ts';
import { STRING_METHODS } from './strings.ts';

const TEXT_ONLY =
  /^(?:casefold|encode|maketrans|translate|is(?:decimal|identifier|numeric|printable))$/;

const BYTES_METHODS: Methods<Buffer> = {
  decode(bytes, call) {
    const { encoding, errors } = bind(call, { encoding: 'utf-8', errors: 'strict' });
    return decode(bytes, asText(encoding), asText(errors));
  },
  hex(bytes, call) {
    const { sep } = bind(call, { sep: '' });
    return (bytes.toString('hex').match(/../g) ?? []).join(asText(sep));
  },
};

function mapItems(value: Value, convert: (item: Value) => Value): Value {
  if (!Array.isArray(value)) return convert(value);
  return value instanceof Tuple ? tuple(value.map(convert)) : value.map(convert);
}

function toText(value: Value): Value {
  if (typeof value === 'string') throw new KedgeError("a bytes-like object is required, not 'str'");
  return Buffer.isBuffer(value) ? ascii.decode(value) : value;
}

/** Python's `bytes % values`. */
export function formatBytes(format: Buffer, values: Value): Buffer {
  const given = mapItems(values, (item) => (Buffer.isBuffer(item) ? ascii.decode(item) : item));
  return ascii.encode(percentFormat(ascii.decode(format), given));
}

/**
 * Bytes share most methods with strings: those run on text in which no byte past ASCII is a letter
 * or a space.
 */
export function bytesMethod(bytes: Buffer, name: string): PyFunction | undefined {
  const onText = TEXT_ONLY.test(name)
    ? undefined
    : methodOf(STRING_METHODS, ascii.decode(bytes), name);
  if (!onText) return methodOf(BYTES_METHODS, bytes, name);
  return new PyFunction(name, ({ args, keywords }) => {
    const named = new Map([...keywords].map(([key, value]) => [key, toText(value)]));
    const result = onText.call(
      args.map((arg) => mapItems(arg, toText)),
      named,
    );
    return mapItems(result, (item) => (typeof item === 'string' ? ascii.encode(item) : item));
  });
}
