// Tells, without running a template, whether releases of Ansible give different results for it. It
// errs towards silence.
import { Dict } from '../values/dict.ts';
import { KedgeError } from '../values/errors.ts';
import { numeric, type Value } from '../values/value.ts';
import { shortName } from './plugin-names.ts';
import type { SiteServices } from './scope.ts';
import { walk, type Body, type Expression, type Statement } from './syntax/tree.ts';
import { isTemplate } from './templar.ts';
import { treeOf, type Origin } from './uses.ts';

/** What a template is the value of. A `fact` is a value of `set_fact`. */
export type Place = 'variable' | 'fact' | 'argument';

export interface Surroundings {
  place?: Place;
  isListItem?: boolean;
  /** Each value that the repository gives a variable, unrendered. */
  valuesOf?: (name: string) => readonly Value[];
}

export interface Dependence {
  line: number;
  reason: string;
}

/** What an expression may give, as far as that matters here. */
type Kind = 'number' | 'none' | 'tuple' | 'tuples' | 'word' | 'omit';

const kinds = (kind: Kind, names: string): [string, Kind][] =>
  names.split(' ').map((name) => [name, kind]);
const FILTER_KINDS = new Map([
  ...kinds('number', 'int float length count sum round abs pow log root wordcount human_to_bytes'),
  ...kinds('none', 'regex_search'),
  ...kinds('tuple', 'splitext win_splitdrive'),
  ...kinds('tuples', 'zip zip_longest product dictsort subelements permutations combinations'),
]);
const NUMBER_FIELDS =
  /^(rc|status|size|uid|gid|index0?|(ansible_)?(mem(total|free)_mb|processor_(vcpus|cores|count|nproc)))$/;
const ARITHMETIC = ['Sub', 'Div', 'FloorDiv', 'Pow', 'Neg', 'FloatLiteral', 'BigLiteral'];
const SET_FILTERS = ['union', 'intersect', 'difference', 'symmetric_difference'];
const IGNORE_ORDER = ['sort', 'length', 'count', 'min', 'max', 'sum', ...SET_FILTERS];
const LOOKS_LIKE_DATA =
  /^(\{\s*(["']|\{%)[^]*\}|\[\s*(["'{][^]*,[^]*|["'][^]*|\{%[^]*)\])\s*(\{%[^%]*%\}\s*)*$/;
const GIVEN_NAMES =
  /^(ansible_|inventory_|role_|playbook_dir$|item$|omit$|groups$|group_names$|hostvars$)/;
const ASK_IF_DEFINED = ['default', 'd', 'defined', 'undefined'];
const DEEPEST = 5;

const REASONS: Partial<Record<Kind, string>> = {
  number: 'it gives a number from 2.19, and text before',
  none: 'it can give None from 2.19, and empty text before',
  tuple: 'it gives a list from 2.19, and the text of a tuple before',
};

/** The expression of a template that is nothing else. */
function loneExpression(body: Body): Expression | undefined {
  const [only] = body;
  const node = body.length === 1 && only?.kind === 'Output' ? only.children[0] : undefined;
  return node?.kind === 'TemplateData' ? undefined : node;
}

class Inference {
  constructor(
    private readonly site: SiteServices,
    readonly valuesOf: (name: string) => readonly Value[],
  ) {}

  /** What a variable, or a part of one, is defined as. */
  definitions(node: Expression): readonly Value[] {
    if (node.kind === 'Symbol') return this.valuesOf(node.value);
    const key = keyOf(node);
    if (key === undefined || !('target' in node)) return [];
    return this.definitions(node.target).flatMap((whole) =>
      whole instanceof Dict && whole.has(key) ? [whole.get(key) ?? null] : [],
    );
  }

  expressionIn(value: Value): Expression | undefined {
    if (typeof value !== 'string' || !isTemplate(value)) return undefined;
    try {
      return loneExpression(treeOf(value, 'string', this.site));
    } catch (error) {
      if (error instanceof KedgeError) return undefined;
      throw error;
    }
  }

  of(node: Expression, depth = 0): Kind[] {
    const all = (...nodes: (Expression | null | undefined)[]): Kind[] =>
      nodes.flatMap((each) => (each ? this.of(each, depth) : []));
    if (ARITHMETIC.includes(node.kind)) return ['number'];
    switch (node.kind) {
      case 'Literal':
        return kindOfConstant(node.value);
      case 'Group':
        return ['tuple'];
      case 'Add':
      case 'Mul':
        return all(node.left, node.right).includes('number') && !isSequence(node.left)
          ? ['number']
          : [];
      case 'Mod':
        return all(node.left).filter((kind) => kind === 'number');
      case 'InlineIf':
        return all(node.body, node.else_);
      case 'Or':
        return all(node.right);
      case 'Filter': {
        const name = shortName(node.name);
        const given = node.args
          .filter((argument) => argument.name === null)
          .map(({ value }) => value);
        if (name === 'ternary') return all(...given);
        if (name === 'default' || name === 'd')
          return [
            ...all(node.target).filter((kind) => kind !== 'none' || !given[1]),
            ...all(given[0]),
          ];
        if (name === 'list' || name === 'random') return all(node.target);
        return [FILTER_KINDS.get(name) ?? []].flat();
      }
      case 'Symbol':
      case 'Attribute':
      case 'LookupVal':
        return this.ofName(node, depth);
      default:
        return [];
    }
  }

  /**
   * Whether the variable at the root of an expression is a list or a dict with a part that nothing
   * defines.
   */
  hasUndefinedPart(node: Expression): boolean {
    if (node.kind === 'Attribute' || node.kind === 'LookupVal')
      return this.hasUndefinedPart(node.target);
    const isUndefined = (part: Value): boolean => {
      if (part instanceof Dict) return part.values().some(isUndefined);
      if (Array.isArray(part)) return part.some(isUndefined);
      const read = this.expressionIn(part);
      return (
        read?.kind === 'Symbol' &&
        !GIVEN_NAMES.test(read.value) &&
        this.valuesOf(read.value).length === 0
      );
    };
    return this.definitions(node).some((value) => typeof value !== 'string' && isUndefined(value));
  }

  private ofName(node: Expression, depth: number): Kind[] {
    const name = node.kind === 'Symbol' ? node.value : keyOf(node);
    if (node.kind === 'Symbol' && name === 'omit') return ['omit'];
    const definitions = this.definitions(node);
    if (definitions.length === 0) return NUMBER_FIELDS.test(name ?? '') ? ['number'] : [];
    return definitions.flatMap((value) => {
      const inner = depth < DEEPEST ? this.expressionIn(value) : undefined;
      if (inner) return this.of(inner, depth + 1);
      return kindOfConstant(value);
    });
  }
}

function isSequence(node: Expression): boolean {
  return node.kind === 'Array' || (node.kind === 'Literal' && typeof node.value === 'string');
}

function keyOf(node: Expression): string | undefined {
  if (node.kind === 'Attribute') return node.name;
  const key = node.kind === 'LookupVal' && node.val.kind === 'Literal' ? node.val.value : undefined;
  return typeof key === 'string' ? key : undefined;
}

function kindOfConstant(value: Value): Kind[] {
  if (value === null) return ['none'];
  if (typeof value !== 'string')
    return typeof value !== 'boolean' && numeric(value) !== undefined ? ['number'] : [];
  return /^(yes|no|true|false)$/i.test(value) ? ['word'] : [];
}

function mayPrintNothing(statement: Statement): boolean {
  if (statement.kind === 'If')
    return [statement.body, statement.else_ ?? []].some((body) => body.every(mayPrintNothing));
  return (
    statement.kind !== 'Output' && statement.kind !== 'Include' && statement.kind !== 'CallBlock'
  );
}

/** Why the value of a whole template in YAML differs, if it does. */
function reasonOfValue(
  source: string,
  body: Body,
  about: Surroundings,
  inference: Inference,
): string | undefined {
  const lone = loneExpression(body);
  const isStored = about.place === 'variable' || about.place === 'fact';
  const found = lone ? inference.of(lone) : [];
  if (about.isListItem && found.includes('omit'))
    return 'an item that is omit leaves its list from 2.19, and stays before';
  if (about.place === 'fact' && found.includes('word'))
    return 'set_fact keeps yes, no, true and false as text from 2.19, and makes bools of them before';
  if (about.place === 'fact' && /\{%-?\s*raw|\{\{\s*['"]\{[{%]/.test(source))
    return 'the braces that it gives are text from 2.19, and are rendered again before';
  if (!lone && LOOKS_LIKE_DATA.test(source.replace(/^(\{%[^%]*%\}\s*)+/, ''))) {
    return 'it stays text from 2.19, and is read as a list or a dict before';
  }
  if (found.includes('number') && /\b0o[0-7]/.test(source))
    return 'an octal number stays that number from 2.19, and becomes decimal text before';
  if (!isStored) return undefined;
  if (!lone) return body.every(mayPrintNothing) ? REASONS.none : undefined;
  // A variable that is defined as a number or null has always kept its type.
  const keepsType =
    lone.kind === 'Symbol' &&
    inference.definitions(lone).every((value) => typeof value !== 'string');
  return keepsType ? undefined : found.map((kind) => REASONS[kind]).find(Boolean);
}

/** Why one node gives different results wherever it stands, if it does. */
function reasonOfNode(
  node: Expression | Statement,
  isText: boolean,
  inference: Inference,
): string | undefined {
  if (node.kind === 'Output' && isText && node.children[0].kind !== 'TemplateData') {
    const found = inference.of(node.children[0]);
    if (found.includes('tuple') || found.includes('tuples'))
      return 'it prints tuples as lists from 2.19';
    if (found.includes('omit'))
      return 'omit prints as nothing from 2.19, and as a placeholder before';
  }
  if (
    node.kind === 'Array' &&
    node.children.some((child) => inference.of(child).includes('omit'))
  ) {
    return 'an item that is omit leaves its list from 2.19, and stays before';
  }
  if (
    node.kind === 'Symbol' &&
    node.value === 'ansible_managed' &&
    inference.valuesOf(node.value).length > 0
  ) {
    return 'the variable ansible_managed counts from 2.19, and the setting before';
  }
  const asksIfDefined =
    (node.kind === 'Filter' || node.kind === 'Test') && ASK_IF_DEFINED.includes(node.name);
  if (asksIfDefined && inference.hasUndefinedPart(node.target)) {
    return 'one undefined part makes the whole variable undefined only up to 2.18';
  }
  if (node.kind !== 'Filter') return undefined;
  const isStoredOutput = (value: Value): boolean => {
    const stored = inference.expressionIn(value);
    return stored !== undefined && (keyOf(stored) === 'stdout' || stored.kind === 'FunCall');
  };
  if (
    shortName(node.name) === 'from_json' &&
    inference.definitions(node.target).some(isStoredOutput)
  ) {
    return 'JSON in a variable is still text from 2.19, and is read already before';
  }
  if (shortName(node.name) === 'type_debug') return 'type_debug has other names for text from 2.19';
  return SET_FILTERS.includes(shortName(node.name))
    ? `${node.name} keeps the order of its items only up to 2.15`
    : undefined;
}

/**
 * The places in a template whose result depends on the version of Ansible. It throws where the
 * syntax is wrong.
 */
export function versionDependence(
  source: string,
  origin: Origin,
  site: SiteServices,
  about: Surroundings = {},
): Dependence[] {
  const body = treeOf(source, origin, site);
  const inference = new Inference(site, about.valuesOf ?? (() => []));
  const whole = origin === 'string' ? reasonOfValue(source, body, about, inference) : undefined;
  const found: Dependence[] = whole === undefined ? [] : [{ line: 1, reason: whole }];
  const isText = typeof origin !== 'string' || (origin === 'string' && !loneExpression(body));
  const unordered = new Set<Expression | Statement>();
  walk(body, (node) => {
    const reason = unordered.has(node) ? undefined : reasonOfNode(node, isText, inference);
    const isSetFilter = node.kind === 'Filter' && SET_FILTERS.includes(shortName(node.name));
    if (reason !== undefined && !(isSetFilter && origin === 'expression'))
      found.push({ line: node.line, reason });
    if (node.kind !== 'Filter') return;
    const passesOn = unordered.has(node) && ['list', 'unique'].includes(node.name);
    const isOrdering = node.target.kind === 'Filter' && node.target.name !== 'type_debug';
    if (isOrdering && (passesOn || IGNORE_ORDER.includes(shortName(node.name))))
      unordered.add(node.target);
  });
  return found.filter(
    (each, at) =>
      found.findIndex(({ line, reason }) => line === each.line && reason === each.reason) === at,
  );
}
