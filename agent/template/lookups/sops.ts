// community.sops's lookup and its filter.
import { isUtf8 } from 'node:buffer';
import { expandPath } from '../../host/paths.ts';
import {
  openSopsIn,
  SOPS_OPTION_NAMES,
  SOPS_OPTIONS,
  type SopsOptions,
  type SopsRequest,
} from '../../host/sops/options.ts';
import { formatOfPath, FORMATS, type Format } from '../../host/sops/tree.ts';
import { str } from '../../values/repr.ts';
import { rememberSecret } from '../../values/secrets.ts';
import { decodeBytes } from '../../values/text.ts';
import type { Value } from '../../values/value.ts';
import type { Filter, Lookup, TemplateContext } from '../plugin.ts';
import type { Scope } from '../scope.ts';
import { findInSearchPath } from '../search.ts';
import { LookupOptions } from './options.ts';
import { findOrFail, readPlain } from './repository-files.ts';

const SHARED: Readonly<Record<string, Value>> = Object.fromEntries(
  SOPS_OPTION_NAMES.map((name) => [name, null]),
);

type Options = LookupOptions<Readonly<Record<string, Value>>>;

function sharedOptions(valueOf: (name: string) => Value | undefined): SopsOptions {
  const options: SopsOptions = {};
  for (const name of SOPS_OPTION_NAMES) {
    const value = valueOf(name) ?? null;
    if (value === null) continue;
    const text = Array.isArray(value) ? value.map(str).join(',') : str(value);
    options[name] = SOPS_OPTIONS[name].isPath ? expandPath(text, process.env) : text;
  }
  return options;
}

function formatOf(options: Options, name: string, fallback: Format): Format {
  return options.optionalText(name) === undefined ? fallback : options.choice(name, FORMATS);
}

function open({ site }: Scope, request: SopsRequest): Buffer {
  const plain = openSopsIn(site, request);
  if (isUtf8(plain)) rememberSecret(plain.toString());
  return plain;
}

function stripped(plain: Buffer, options: Options): Buffer {
  return options.bool('rstrip')
    ? Buffer.from(plain.toString('latin1').replace(/(?<![ \t-\r])[ \t-\r]+$/, ''), 'latin1')
    : plain;
}

/** An option may also be a variable, such as sops_age_keyfile. */
function fromVariable(name: string, context: TemplateContext): Value | undefined {
  return context.variable(name.startsWith('sops_') ? name : `sops_${name}`);
}

export const sops: Lookup = (terms, keywords, context) => {
  const { scope } = context;
  const own = {
    rstrip: true,
    base64: false,
    empty_on_not_exist: false,
    extract: null,
    input_type: null,
    output_type: null,
  };
  const options: Options = LookupOptions.read('sops', { ...SHARED, ...own }, keywords, scope);
  const shared = sharedOptions((name) => options.raw(name) ?? fromVariable(name, context));
  return terms.map(str).map((name) => {
    if (
      options.bool('empty_on_not_exist') &&
      !findInSearchPath(scope.searchPath, 'files', name).found
    )
      return '';
    const file = findOrFail(scope, 'files', name, `could not locate file in lookup: ${name}`);
    const plain = open(scope, {
      text: decodeBytes(readPlain(scope, file)),
      file,
      input: formatOf(options, 'input_type', formatOfPath(file)),
      output: formatOf(options, 'output_type', formatOfPath(file)),
      extract: options.optionalText('extract'),
      options: shared,
    });
    if (!options.bool('base64')) return decodeBytes(stripped(plain, options));
    const encoded = stripped(plain, options).toString('base64');
    rememberSecret(encoded);
    return encoded;
  });
};

export const decrypt: Filter = (value, { args, keywords, context: { scope } }) => {
  const own = {
    input_type: args[0] ?? null,
    output_type: args[1] ?? null,
    rstrip: true,
    decode_output: true,
  };
  const options: Options = LookupOptions.read(
    'community.sops.decrypt',
    { ...SHARED, ...own },
    keywords,
    scope,
  );
  const plain = open(scope, {
    text: Buffer.isBuffer(value) ? decodeBytes(value) : str(value),
    input: formatOf(options, 'input_type', 'yaml'),
    output: formatOf(options, 'output_type', 'yaml'),
    options: sharedOptions((name) => options.raw(name)),
  });
  return options.bool('decode_output')
    ? decodeBytes(stripped(plain, options))
    : stripped(plain, options);
};
