import type { Dict } from '../dict.ts';
import { ParseError, type Position } from '../errors.ts';
import type { Value } from '../value.ts';
import { misplaced } from './misplaced.ts';
import {
  collectionValue,
  MappingBuilder,
  scalarValue,
  unknownTag,
  type YamlOptions,
} from './nodes.ts';
import { recordPositions } from './positions.ts';
import { scalarText } from './scalar-text.ts';
import { placeOfToken, QUOTE_VALUE, syntaxError } from './syntax-error.ts';
import { tokenize } from './tokenize.ts';
import type { Token, TokenType } from './tokens.ts';

const DEEPEST = 200;
const MOST_ALIASED_VALUES = 5_000_000;

/**
 * Where a node stands: in a flow collection, as a key, after `key:` or `---`, or after a `-`, `?`
 * or lone `:`.
 */
type Context = 'flow' | 'key' | 'value' | 'item' | 'explicit';

interface Anchored {
  readonly value: Value;
  /** How many values it stands for, with its own aliases expanded. */
  readonly size: number;
}

/** Builds values straight from the tokens. */
class Reader {
  private at = 0;
  private token: Token;
  private depth = 0;
  private values = 0;
  private aliased = 0;
  private readonly anchors = new Map<string, Anchored>();

  constructor(
    private readonly tokens: readonly Token[],
    private readonly options: YamlOptions,
  ) {
    this.token = tokens[0] as Token;
  }

  documents(single: boolean): Value[] {
    const documents: Value[] = [];
    for (;;) {
      while (this.sees('directive-line') || this.sees('doc-end')) this.next();
      if (this.sees('end')) return documents;
      if (documents.length > 0 && !this.sees('doc-start'))
        this.fail('did not find expected <document start>');
      if (documents.length > 0 && single) {
        throw syntaxError(
          'expected a single document, but found another',
          this.token,
          'Remove this "---" line.',
        );
      }
      this.accept('doc-start');
      this.anchors.clear();
      documents.push(this.node(0, 'value'));
    }
  }

  private next(): Token {
    const { token } = this;
    this.token = this.tokens[++this.at] ?? token;
    return token;
  }

  private sees(type: TokenType): boolean {
    return this.token.type === type;
  }

  private accept(type: TokenType): Token | undefined {
    return this.sees(type) ? this.next() : undefined;
  }

  private fail(problem: string): never {
    throw misplaced(this.tokens, this.token, problem);
  }

  private atDocumentEnd(): boolean {
    return this.sees('end') || this.sees('doc-start') || this.sees('doc-end');
  }

  /** Whether the next token belongs to a collection around the node that is being read. */
  private isOutside(column: number, context: Context): boolean {
    const { token } = this;
    if (context === 'flow' || context === 'key') return false;
    if (this.atDocumentEnd()) return true;
    if (!token.first || token.column > column) return false;
    const flush =
      token.type === 'block-scalar' || (token.type === 'seq-item-ind' && context !== 'item');
    return token.column < column || !flush;
  }

  private node(column: number, context: Context): Value {
    if (++this.depth > DEEPEST)
      throw this.overLimit(`the YAML is nested more than ${DEEPEST} levels deep`);
    const before = this.values++;
    let anchor: Token | undefined;
    let tag: Token | undefined;
    while ((context === 'key' || !this.token.startsKey) && !this.isOutside(column, context)) {
      if (!anchor && this.sees('anchor')) anchor = this.next();
      else if (!tag && this.sees('tag')) tag = this.next();
      else break;
    }
    if (tag && this.options.standard && /^![a-z]/.test(tag.source)) throw unknownTag(tag);
    const value = this.isOutside(column, context)
      ? scalarValue('', true, tag, this.token)
      : this.content(context, tag);
    if (anchor?.source === '&')
      throw syntaxError("a value without quotes cannot start with '&'", anchor, QUOTE_VALUE);
    if (anchor) this.anchors.set(anchor.source.slice(1), { value, size: this.values - before });
    this.depth--;
    return value;
  }

  private content(context: Context, tag: Token | undefined): Value {
    const { token } = this;
    const opensBlock =
      token.startsKey || token.type === 'seq-item-ind' || token.type === 'explicit-key-ind';
    if (opensBlock && context !== 'key' && context !== 'flow') {
      if (context === 'value' && !token.first)
        this.fail('a list or a mapping cannot start on the line of its key');
      return collectionValue(
        token.type === 'seq-item-ind' ? this.blockSequence() : this.blockMapping(),
        tag,
      );
    }
    switch (token.type) {
      case 'scalar':
      case 'single-quoted-scalar':
      case 'double-quoted-scalar':
      case 'block-scalar':
        return scalarValue(scalarText(this.next()), token.type === 'scalar', tag, token);
      case 'flow-seq-start':
        return collectionValue(this.flowSequence(), tag);
      case 'flow-map-start':
        return collectionValue(this.flowMapping(), tag);
      case 'alias':
        return this.alias();
      default:
        return scalarValue('', true, tag, token);
    }
  }

  private alias(): Value {
    const anchored = this.anchors.get(this.token.source.slice(1));
    if (!anchored) {
      const hint = `An alias follows the whole value that has its anchor. If this is text: ${QUOTE_VALUE}`;
      throw syntaxError(`found undefined alias '${this.token.source}'`, this.token, hint);
    }
    this.values += anchored.size;
    this.aliased += anchored.size;
    if (this.aliased > MOST_ALIASED_VALUES) {
      throw this.overLimit(`the aliases expand to more than ${MOST_ALIASED_VALUES} values`);
    }
    this.next();
    return anchored.value;
  }

  private overLimit(message: string): ParseError {
    return new ParseError(message, { position: placeOfToken(this.token) });
  }

  /** Whether a block collection in this column goes on. */
  private continues(column: number, expected: string): boolean {
    if (this.atDocumentEnd()) return false;
    if (!this.token.first || this.token.column > column)
      this.fail(`did not find expected ${expected}`);
    return this.token.column === column;
  }

  private blockSequence(): Value[] {
    const start = this.token;
    const items: Value[] = [];
    const places = new Map<Value, Position>();
    do {
      const dash = this.next();
      places.set(
        items.length,
        placeOfToken(this.isOutside(start.column, 'item') ? dash : this.token),
      );
      items.push(this.node(start.column, 'item'));
    } while (this.continues(start.column, "'-' indicator") && this.sees('seq-item-ind'));
    recordPositions(items, placeOfToken(start), places);
    return items;
  }

  private blockMapping(): Dict {
    const { column } = this.token;
    const mapping = new MappingBuilder(this.token, this.options);
    do {
      const start = this.token;
      if (this.accept('explicit-key-ind')) {
        const key = this.node(column, 'explicit');
        const hasValue = this.token.column === column && this.accept('map-value-ind');
        mapping.add(key, hasValue ? this.node(column, 'explicit') : null, start);
        continue;
      }
      if (start.type === 'seq-item-ind') this.fail('did not find expected key');
      if (!start.startsKey) {
        throw syntaxError(
          "could not find expected ':'",
          start,
          'Put a colon and a space after the key, or indent the line.',
        );
      }
      const key = this.node(column, 'key');
      if (!this.accept('map-value-ind')) this.fail('did not find expected key');
      mapping.add(key, this.node(column, 'value'), start);
    } while (this.continues(column, 'key'));
    return mapping.finish();
  }

  private flowEntries(end: TokenType, closer: string, read: (start: Token) => void): void {
    const open = this.next();
    while (!this.accept(end)) {
      const start = this.token;
      if (this.sees('comma')) this.fail('did not find expected node content');
      read(start);
      if (this.accept('comma') || this.sees(end)) continue;
      const problem = `did not find expected ',' or '${closer}'`;
      if (this.token.line === open.line && !this.sees('end')) this.fail(problem);
      const hint =
        `The '${open.source}' on line ${open.line} may lack its '${closer}', ` +
        'or an item its comma.';
      throw syntaxError(problem, this.sees('end') ? open : this.token, hint);
    }
  }

  private flowSequence(): Value[] {
    const open = this.token;
    const items: Value[] = [];
    const places = new Map<Value, Position>();
    this.flowEntries('flow-seq-end', ']', (start) => {
      const explicit = this.accept('explicit-key-ind');
      let item = this.node(0, 'flow');
      if (explicit || this.sees('map-value-ind')) {
        const pair = new MappingBuilder(start, this.options);
        pair.add(item, this.flowValue(), start);
        item = pair.finish();
      }
      places.set(items.length, placeOfToken(start));
      items.push(item);
    });
    recordPositions(items, placeOfToken(open), places);
    return items;
  }

  private flowMapping(): Dict {
    const mapping = new MappingBuilder(this.token, this.options);
    this.flowEntries('flow-map-end', '}', (start) => {
      this.accept('explicit-key-ind');
      mapping.add(this.node(0, 'flow'), this.flowValue(), start);
    });
    return mapping.finish();
  }

  private flowValue(): Value {
    return this.accept('map-value-ind') ? this.node(0, 'flow') : null;
  }
}

export function readDocuments(
  text: string,
  file: string,
  options: YamlOptions,
  single: boolean,
): Value[] {
  return new Reader(tokenize(text, file), options).documents(single);
}
