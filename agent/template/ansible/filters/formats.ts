import { behaves } from '../../../values/behaviours.ts';
import { truthy } from '../../../values/compare.ts';
import { Dict } from '../../../values/dict.ts';
import { KedgeError } from '../../../values/errors.ts';
import { dumpJson, parseJson } from '../../../values/json.ts';
import { str } from '../../../values/repr.ts';
import { isInt, type Value } from '../../../values/value.ts';
import { dumpYaml } from '../../../values/yaml/dump.ts';
import { loadYaml, loadYamlDocuments } from '../../../values/yaml/load.ts';
import { asInt, asText, iterate, plain, withParameters, type Filter } from '../../plugin.ts';
import { oneOf, optional, toText, unsupported } from '../arguments.ts';

/** They differ in how they write secrets and unsafe text, which a filter here never sees. */
const JSON_PROFILES = [
  'tagless',
  'legacy',
  'inventory_legacy',
  'fallback_to_str',
  'module_legacy_c2m',
  'module_legacy_m2c',
  'module_modern_c2m',
  'module_modern_m2c',
];

function checkProfile(profile: Value): void {
  if (profile !== null) oneOf(profile, JSON_PROFILES, 'profile');
}

/** So that 10 comes before 9. */
function withTextKeys(value: Value): Value {
  if (Array.isArray(value)) return value.map(withTextKeys);
  if (!(value instanceof Dict)) return value;
  return new Dict(
    value.entries().map(([key, item]) => [isInt(key) ? str(key) : key, withTextKeys(item)]),
  );
}

function toJson(usual: { indent: Value; sort_keys: boolean }, nice: boolean): Filter {
  const others = { ensure_ascii: true, separators: null, skipkeys: false, allow_nan: true };
  // Secrets are decrypted and unsafe text is unwrapped before a filter sees them, and no value
  // contains itself.
  const moot = {
    vault_to_text: true,
    preprocess_unsafe: false,
    check_circular: true,
    profile: null,
  };
  return withParameters({ ...usual, ...others, ...moot }, (value, given) => {
    checkProfile(given.profile);
    const [comma = ',', colon = ': '] =
      given.separators === null ? [] : iterate(given.separators).map(str);
    return dumpJson(
      behaves('keysSortAsText') && truthy(given.sort_keys) ? withTextKeys(value) : value,
      {
        indent: typeof given.indent === 'string' ? given.indent : optional(given.indent, asInt),
        sortKeys: truthy(given.sort_keys),
        ensureAscii: truthy(given.ensure_ascii),
        separators: nice || given.separators !== null ? [comma, colon] : undefined,
        skipKeys: truthy(given.skipkeys),
        allowNan: truthy(given.allow_nan),
      },
    );
  });
}

function toYaml(usual: { indent: Value; default_flow_style: Value }): Filter {
  const layout = {
    width: null,
    sort_keys: true,
    default_style: null,
    allow_unicode: true,
    line_break: null,
  };
  const document = {
    explicit_start: null,
    explicit_end: null,
    canonical: null,
    version: null,
    tags: null,
    encoding: null,
    vault_behavior: null,
  };
  return withParameters({ ...usual, ...layout, ...document }, (value, given, { name }) => {
    unsupported(name, { version: given.version, tags: given.tags });
    // A filter gets secrets decrypted.
    if (given.vault_behavior !== null) oneOf(given.vault_behavior, ['decrypt'], 'vault_behavior');
    const text = dumpYaml(value, {
      indent: optional(given.indent, asInt),
      width: optional(given.width, (width) => (str(width) === 'inf' ? -1 : asInt(width))),
      flowStyle: optional(given.default_flow_style, truthy) ?? null,
      scalarStyle: optional(given.default_style, (style) =>
        oneOf(style, ['', "'", '"', '|', '>'], 'default_style'),
      ),
      sortKeys: truthy(given.sort_keys),
      allowUnicode: truthy(given.allow_unicode),
      canonical: truthy(given.canonical),
      explicitStart: truthy(given.explicit_start),
      explicitEnd: truthy(given.explicit_end),
    });
    return given.line_break === '\r\n' || given.line_break === '\r'
      ? text.replaceAll('\n', given.line_break)
      : text;
  });
}

/** A fault in a filter's input is the task's, and its line is no line of a file. */
function readYaml(read: (text: string) => Value): Filter {
  return plain((value) => {
    if (value === null && behaves('noneIsFalse')) return read('');
    if (typeof value !== 'string') return value;
    try {
      return read(value);
    } catch (error) {
      if (!(error instanceof KedgeError)) throw error;
      const place = `line ${error.position?.line ?? 1}, column ${error.position?.column ?? 1}`;
      throw new KedgeError(`${error.message}, at ${place} of the text`, { hint: error.hint });
    }
  });
}

export const filters: Record<string, Filter> = {
  to_json: toJson({ indent: null, sort_keys: false }, false),
  to_nice_json: toJson({ indent: 4, sort_keys: true }, true),
  to_yaml: toYaml({ indent: null, default_flow_style: null }),
  to_nice_yaml: toYaml({ indent: 4, default_flow_style: false }),
  from_json: withParameters({ strict: true, profile: null }, (value, { strict, profile }) => {
    checkProfile(profile);
    const text = Buffer.isBuffer(value) ? toText(value) : asText(value, 'the JSON object');
    return parseJson(text, { controlCharacters: !truthy(strict) });
  }),
  from_yaml: readYaml((text) => loadYaml(text, undefined, { standard: true })),
  from_yaml_all: readYaml((text) => loadYamlDocuments(text, undefined, { standard: true })),
};
