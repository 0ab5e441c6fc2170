import { behaves } from '../../values/behaviours.ts';
import { truthy } from '../../values/compare.ts';
import { Dict } from '../../values/dict.ts';
import { KedgeError } from '../../values/errors.ts';
import { str, typeName } from '../../values/repr.ts';
import { madeFrom } from '../../values/secrets.ts';
import { suggest } from '../../values/suggest.ts';
import { Float, tuple, Unsafe, Vaulted, type Value } from '../../values/value.ts';
import { shortName } from '../plugin-names.ts';
import type { Test } from '../plugin.ts';
import { filters, tests } from '../registry.ts';
import type { Argument, Arithmetic, Expression, Of } from '../syntax/tree.ts';
import { applyCall, applyFilter, applyTest, orFault } from './apply.ts';
import { asDict, asText, NO_KEYWORDS, type KeywordArguments } from './arguments.ts';
import { selfOf } from './blocks.ts';
import { PyFunction } from './callable.ts';
import { capture } from './capture.ts';
import type { Frame } from './frame.ts';
import { findGlobal } from './globals.ts';
import { ownItem } from './items.ts';
import { LOOKUP_FUNCTIONS } from './lookup.ts';
import { Macro } from './macro.ts';
import { getAttribute, getItem } from './members.ts';
import { applySign, holds, joinText, operate, type Operator } from './operators.ts';
import { classOfText, isMarkup, noteLocal, staysText } from './provenance.ts';
import { iterate, slice } from './sequences.ts';
import { Absent, Missing } from './undefined.ts';

const OPERATORS: Record<Arithmetic, Operator> = {
  Add: '+',
  Sub: '-',
  Mul: '*',
  Div: '/',
  FloorDiv: '//',
  Mod: '%',
  Pow: '**',
};

/** The keyword arguments of lookups whose strings may be templates, like the terms. */
const TERM_KEYWORDS = ['*', 'files', 'paths', 'template_vars'];

/** The plugins that get a `!vault` value unopened. */
const SEES_DEFINITION = ['vault_encrypted', 'unvault', 'type_debug'];

type Evaluate = (node: Expression, frame: Frame) => Value;

/** @param part evaluates the parts that end up in the result as they are */
export function evaluate(node: Expression, frame: Frame, part: Evaluate = evaluate): Value {
  switch (node.kind) {
    case 'Symbol':
      return resolve(node.value, frame);
    case 'Literal':
      return frame.environment.rendersLiterals
        ? frame.environment.context.renderPart(node.value)
        : node.value;
    case 'FloatLiteral':
      return new Float(Number(node.digits));
    case 'BigLiteral':
      return BigInt(node.digits);
    case 'Array':
      return node.children.map((child) => part(child, frame));
    case 'Group':
      return tuple(node.children.map((child) => part(child, frame)));
    case 'Dict':
      return new Dict(
        node.children.map(({ key, value }) => [evaluate(key, frame), part(value, frame)]),
      );
    case 'Attribute':
      return getAttribute(evaluate(node.target, frame), node.name);
    case 'LookupVal':
      return getItem(evaluate(node.target, frame), evaluate(node.val, frame));
    case 'Slice': {
      const target = evaluate(node.target, frame);
      const bounds = node.bounds.map((bound) => bound && evaluate(bound, frame));
      return madeFrom([target], slice(target, bounds));
    }
    case 'Mod': {
      const left = part(node.left, frame);
      const right = part(node.right, frame);
      return madeFrom([left, right], operate('%', left, right));
    }
    case 'InlineIf': {
      const branch = truthy(evaluate(node.cond, frame)) ? node.body : node.else_;
      return branch ? part(branch, frame) : new Absent(node.line);
    }
    case 'Or':
    case 'And': {
      const left = evaluate(node.left, frame);
      return truthy(left) === (node.kind === 'Or') ? left : evaluate(node.right, frame);
    }
    case 'Not':
      return !truthy(evaluate(node.target, frame));
    case 'Neg':
    case 'Pos':
      return applySign(node.kind === 'Neg' ? '-' : '+', evaluate(node.target, frame));
    case 'Concat':
      return joinText(str(part(node.left, frame)), str(part(node.right, frame)));
    case 'Compare':
      return compareChain(node, frame);
    case 'Filter':
    case 'Test':
      return applyPlugin(node, frame);
    case 'FunCall':
      return call(node, frame);
    case 'Capture':
      if (behaves('undefinedPassesOn')) return orFault(() => capture(node.body, frame.child()));
      return capture(node.body, frame.child());
    case 'Caller':
      return new Macro(node, frame, evaluate);
    default:
      return operate(OPERATORS[node.kind], part(node.left, frame), part(node.right, frame));
  }
}

function resolve(name: string, frame: Frame): Value {
  const found = frame.find(name);
  if (found !== undefined) return found;
  if (name === 'self') return selfOf(frame);
  return (
    findGlobal(name, frame.environment.context) ??
    new Missing(`'${name}' is undefined`, () => ({ hint: suggest(name, frame.visibleNames()) }), {
      name,
    })
  );
}

function compareChain(node: Of<'Compare'>, frame: Frame): boolean {
  let left = evaluate(node.expr, frame);
  for (const { type, expr } of node.ops) {
    const right = evaluate(expr, frame);
    if (!holds(type, left, right)) return false;
    left = right;
  }
  return true;
}

function isTypeDebug(argument: Argument | undefined): boolean {
  return argument?.value.kind === 'Literal' && argument.value.value === 'type_debug';
}

function applyPlugin(node: Of<'Filter'>, frame: Frame): Value {
  const { name, target } = node;
  const { context } = frame.environment;
  const plugin = (node.kind === 'Filter' ? filters : tests).get(name);
  const short = shortName(name);
  const taintsBefore = context.taintCount;
  const namesClasses = short === 'map' && isTypeDebug(node.args[0]) && !behaves('plainTypeNames');
  const seesDefinition =
    SEES_DEFINITION.includes(short) && !(short === 'type_debug' && behaves('plainTypeNames'));
  const raw = seesDefinition || namesClasses ? definitionOf(target, frame) : undefined;
  const { value, tainted } = context.track(() =>
    raw instanceof Vaulted ? raw : evaluate(target, frame),
  );
  if (short === 'type_debug' && isMarkup(target)) return 'Markup';
  if (short === 'vault_encrypted' && raw === value && typeof raw === 'string') return false;
  if (short === 'type_debug' && typeof value === 'string' && !behaves('plainTypeNames')) {
    return classOfText(value, raw, tainted, staysText(value, target, frame));
  }
  if (namesClasses && Array.isArray(value)) {
    return value.map((item, at) => {
      const definition = Array.isArray(raw) ? raw[at] : raw;
      return typeof item === 'string'
        ? classOfText(item, definition, tainted, false)
        : typeName(item);
    });
  }
  if (short === 'escaped') return isMarkup(target);
  if ((short === 'e' || short === 'escape') && isMarkup(target)) return value;
  const { args, keywords } = evaluateArguments(node.args, frame, evaluate);
  const use = { name, args, keywords, context, isTainted: context.taintCount !== taintsBefore };
  return node.kind === 'Filter'
    ? applyFilter(plugin, value, use)
    : applyTest(plugin as Test, value, use);
}

/** What a variable, or a part of one, was defined as. A part of an Unsafe gives the whole. */
function definitionOf(node: Expression, frame: Frame): Value | undefined {
  if (node.kind === 'Symbol')
    return frame.sets(node.value)
      ? undefined
      : frame.environment.context.scope.variable(node.value);
  if (node.kind !== 'Attribute' && node.kind !== 'LookupVal') return undefined;
  const whole = definitionOf(node.target, frame);
  if (whole === undefined || whole instanceof Unsafe) return whole;
  return ownItem(whole, node.kind === 'Attribute' ? node.name : evaluate(node.val, frame));
}

function call(node: Of<'FunCall'>, frame: Frame): Value {
  const callee = evaluate(node.name, frame);
  const isLookup = callee instanceof PyFunction && LOOKUP_FUNCTIONS.includes(callee.name);
  const { args, keywords } = evaluateArguments(
    node.args,
    frame,
    isLookup ? evaluateTerm : evaluate,
  );
  if (callee instanceof Macro) {
    node.args.forEach(({ value }, at) => noteLocal(args[at] ?? null, value, frame));
  }
  return applyCall(callee, args, keywords);
}

/**
 * An argument of a lookup, in which a string may be a template itself: `lookup('file', '{{ dir
 * }}/key')`. Only strings that are written there count, so text from a variable or from the host is
 * never evaluated.
 */
function evaluateTerm(node: Expression, frame: Frame): Value {
  if (frame.environment.rendersLiterals) return evaluate(node, frame);
  const nested =
    node.kind === 'Literal' &&
    typeof node.value === 'string' &&
    /\{\{.*\}\}|\{%.*%\}/s.test(node.value);
  return nested
    ? frame.environment.context.renderPart(node.value)
    : evaluate(node, frame, evaluateTerm);
}

function evaluateArguments(
  nodes: readonly Argument[],
  frame: Frame,
  each: Evaluate,
): { args: Value[]; keywords: KeywordArguments } {
  let args: Value[] = [];
  let keywords: Map<string, Value> | undefined;
  for (const { name, value: node } of nodes) {
    const isData = name === 'template_vars' && behaves('renderedOnce');
    const value = (name === null || (TERM_KEYWORDS.includes(name) && !isData) ? each : evaluate)(
      node,
      frame,
    );
    if (name === null) args.push(value);
    else if (name === '*') args = args.concat(iterate(value));
    else {
      keywords ??= new Map();
      for (const [key, item] of name === '**'
        ? asDict(value, 'the argument after **')
        : [[name, value] as const]) {
        const keyword = asText(key, 'a keyword');
        if (keywords.has(keyword))
          throw new KedgeError(`got multiple values for keyword argument '${keyword}'`);
        keywords.set(keyword, item);
      }
    }
  }
  return { args, keywords: keywords ?? NO_KEYWORDS };
}
