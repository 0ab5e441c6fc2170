import { Dict } from '../dict.ts';
import { KedgeError, type Position } from '../errors.ts';
import { str } from '../repr.ts';
import { Unsafe, type Value } from '../value.ts';
import { recordPositions } from './positions.ts';
import { implicitType, SCALAR_TAGS, tagCollection } from './schema.ts';
import { placeOfToken, QUOTE_TEMPLATE, QUOTE_VALUE, syntaxError } from './syntax-error.ts';
import type { Token } from './tokens.ts';

export interface YamlOptions {
  /** Called with a key that a mapping has twice. The last value is kept. */
  warn?(message: string): void;
  duplicateKeys?: 'warn' | 'error' | 'ignore';
  /**
   * Plain YAML, without Ansible's tags and without a first try as JSON, in which 1e3 would be a
   * number.
   */
  standard?: boolean;
}

const TAG_HINT =
  'A value that starts with "!" is read as a tag. If it is text, put quotes around it.';

function tagName(tag: Token): string {
  return tag.source.replace(/^!!|^!<tag:yaml\.org,2002:(.*)>$/, '$1');
}

export function unknownTag(tag: Token): KedgeError {
  return syntaxError(
    `could not determine a constructor for the tag '${tag.source}'`,
    tag,
    TAG_HINT,
  );
}

export function scalarValue(
  text: string,
  plain: boolean,
  tag: Token | undefined,
  at: Token,
): Value {
  const implicit = tag ? tag.source === '!' : plain;
  const explicitType = tag && !implicit ? tagName(tag) : 'str';
  const name = implicit ? implicitType(text) : explicitType;
  if (name === 'str' || (name === 'merge' && tag)) return text;
  const read = SCALAR_TAGS.get(name);
  if (!read) throw unknownTag(tag ?? at);
  return placed(() => read(text), at, `If it is text: ${QUOTE_VALUE}`);
}

/** Gives a place to the error of a value that its type refuses. */
function placed<Result>(make: () => Result, at: Token, hint?: string): Result {
  try {
    return make();
  } catch (error) {
    throw error instanceof KedgeError ? syntaxError(error.message, at, hint) : error;
  }
}

export function collectionValue(collection: Dict | Value[], tag: Token | undefined): Value {
  if (!tag) return collection;
  const value = placed(() => tagCollection(tagName(tag), collection), tag);
  if (value === undefined) throw unknownTag(tag);
  return value;
}

/**
 * Collects a mapping's entries. Those that come by `<<` go first, and give way to the mapping's
 * own.
 */
export class MappingBuilder {
  private readonly own = new Dict();
  private readonly places = new Map<Value, Position>();
  private merged: Dict | undefined;

  constructor(
    private readonly start: Token,
    private readonly options: YamlOptions,
  ) {}

  add(written: Value, value: Value, at: Token): void {
    if (
      (at.source === '<<' && at.type === 'scalar') ||
      (at.type === 'tag' && tagName(at) === 'merge')
    )
      return this.merge(value, at);
    if (written instanceof Dict || Array.isArray(written)) {
      const template = at.type === 'flow-map-start' && this.start.type === 'flow-map-start';
      throw syntaxError(
        'found unacceptable key (a list or a mapping)',
        this.start,
        template ? QUOTE_TEMPLATE : undefined,
      );
    }
    const key = written instanceof Unsafe ? written.value : written;
    if (this.own.has(key)) this.duplicate(key, at);
    this.own.set(key, value);
    this.places.set(key, placeOfToken(at));
  }

  finish(): Dict {
    const dict = this.merged?.update(this.own) ?? this.own;
    recordPositions(dict, placeOfToken(this.start), this.places);
    return dict;
  }

  private merge(value: Value, at: Token): void {
    for (const source of Array.isArray(value) ? value.toReversed() : [value]) {
      const dict = source instanceof Unsafe ? source.value : source;
      if (!(dict instanceof Dict))
        throw syntaxError('expected a mapping or list of mappings for merging', at);
      this.merged ??= new Dict();
      for (const [key, item] of dict)
        this.merged.set(key, source === dict ? item : new Unsafe(item));
    }
  }

  private duplicate(key: Value, at: Token): void {
    const { file, line, column } = this.start;
    const problem = `found a duplicate dict key (${str(key)})`;
    if (this.options.duplicateKeys === 'error')
      throw syntaxError(problem, at, 'Remove one of the two.');
    if (this.options.duplicateKeys === 'ignore') return;
    this.options.warn?.(
      `While constructing a mapping from ${file}, line ${line}, column ${column}, ${problem}. ` +
        'Using last defined value only.',
    );
  }
}
