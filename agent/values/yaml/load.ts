import { ParseError } from '../errors.ts';
import { JsonError, parseJson } from '../json.ts';
import { LARGEST_SOURCE, placeOf } from '../source-text.ts';
import type { Value } from '../value.ts';
import type { YamlOptions } from './nodes.ts';
import { readDocuments } from './reader.ts';
import { syntaxError } from './syntax-error.ts';

const UNNAMED = '<string>';
const MAY_BE_JSON = /^\s*(?:\{\s*["}]|\[|"|-?\d)/;
const CONTROL_CHARACTER = /[\0-\x08\v\f\x0e-\x1f\x7f-\x84\x86-\x9f\ufffe\uffff]/;

/**
 * Reads one document as Ansible does: as JSON if it is, or else as PyYAML would. An empty one is
 * null.
 */
export function loadYaml(text: string, file = UNNAMED, options: YamlOptions = {}): Value {
  if (!options.standard && MAY_BE_JSON.test(text)) {
    try {
      return parseJson(text, { tagged: true, file });
    } catch (error) {
      if (!(error instanceof JsonError)) throw error;
    }
  }
  return read(text, file, options, true)[0] ?? null;
}

export function loadYamlDocuments(
  text: string,
  file = UNNAMED,
  options: YamlOptions = {},
): Value[] {
  return read(text, file, options, false);
}

function read(written: string, file: string, options: YamlOptions, single: boolean): Value[] {
  if (written.length > LARGEST_SOURCE)
    throw new ParseError('the YAML is larger than 64 MiB', { position: { file } });
  const text = written.replace(/^\ufeff/, '').replace(/\r\n?/g, '\n');
  const control = CONTROL_CHARACTER.exec(text);
  if (control) {
    const code = control[0].charCodeAt(0).toString(16).padStart(4, '0');
    const hint = `Remove it, or write it as \\u${code} inside double quotes.`;
    throw syntaxError(
      'control characters are not allowed',
      { file, ...placeOf(text, control.index) },
      hint,
    );
  }
  return readDocuments(text, file, options, single);
}
