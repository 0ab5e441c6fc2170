import { truthy } from '../../values/compare.ts';
import { KedgeError } from '../../values/errors.ts';
import { str } from '../../values/repr.ts';
import type { Value } from '../../values/value.ts';
import type { Body, Expression, Of, Statement } from '../syntax/tree.ts';
import { refuse } from './arguments.ts';
import { placeBlock } from './blocks.ts';
import { deeper, step } from './budget.ts';
import { evaluate } from './expressions.ts';
import type { Frame, TagUse } from './frame.ts';
import { extend, importNames, include } from './inheritance.ts';
import { Loop } from './loop.ts';
import { Macro } from './macro.ts';
import { Namespace } from './objects.ts';
import { Output } from './output.ts';
import { escapeHtml, isMarkup, noteLocal, staysText } from './provenance.ts';
import { iterate, unroll } from './sequences.ts';
import { Fault, requireDefined } from './undefined.ts';

type Jump = 'Break' | 'Continue' | undefined;

/** Runs statements. An error from a file is given the line of the innermost one. */
export function execute(body: Body, frame: Frame, output: Output): Jump {
  for (const statement of body) {
    try {
      const jump = executeOne(statement, frame, output);
      if (jump) return jump;
    } catch (error) {
      if (error instanceof KedgeError && frame.file)
        error.position ??= { file: frame.file, line: statement.line };
      throw error;
    }
  }
  return undefined;
}

/** The value of the whole expression of a tag. */
export function evaluateTag(node: Expression, frame: Frame, use: TagUse = anyValue): Value {
  const { environment } = frame;
  return environment.evaluateTag
    ? environment.evaluateTag(node, frame, use)
    : evaluate(node, frame);
}

function anyValue(): void {}

function executeOne(node: Statement, frame: Frame, output: Output): Jump {
  switch (node.kind) {
    case 'Output':
      if (!isSilenced(frame, output)) print(node, frame, output);
      break;
    case 'CallBlock':
      print(node, frame, output);
      break;
    case 'If':
      return execute(
        truthy(evaluateTag(node.cond, frame, truthy)) ? node.body : (node.else_ ?? []),
        frame,
        output,
      );
    case 'For':
      return runLoop(node, evaluateTag(node.arr, frame, iterate), frame, output, 0);
    case 'Set': {
      const value = evaluateTag(node.value, frame);
      noteLocal(value, node.value, frame);
      assign(node.targets, value, frame);
      break;
    }
    case 'With': {
      const inner = frame.child();
      node.values.forEach((value, at) =>
        assign(node.names[at] ?? value, evaluateTag(value, frame), inner),
      );
      return execute(node.body, inner, output);
    }
    case 'Autoescape': {
      const inner = frame.child();
      inner.autoescape = truthy(evaluate(node.cond, frame));
      return execute(node.body, inner, output);
    }
    case 'Macro':
      frame.names.set(node.name, new Macro(node, frame, evaluate));
      break;
    case 'Block':
      if (!isSilenced(frame, output)) placeBlock(node, frame, output);
      break;
    case 'Extends':
      extend(node, frame, output);
      break;
    case 'Include':
      include(node, frame, output);
      break;
    case 'Import':
    case 'FromImport':
      importNames(node, frame);
      break;
    case 'Declare':
      frame.declared = node.names;
      break;
    case 'Do':
      evaluate(node.value, frame);
      break;
    default:
      return node.kind;
  }
  return undefined;
}

/** After `extends`, a template prints nothing of its own, except from a `call`. */
function isSilenced({ lineage }: Frame, output: Output): boolean {
  return lineage.parent?.output === output;
}

function print({ children: [node] }: Of<'Output'>, frame: Frame, output: Output): void {
  if (node.kind === 'TemplateData') return output.write(node.value);
  const value = evaluateTag(node, frame, requireDefined);
  if (value instanceof Fault && frame.file)
    value.error.position ??= { file: frame.file, line: node.line };
  const printsTemplate =
    node.kind === 'FunCall' &&
    node.name.kind === 'Symbol' &&
    frame.find(node.name.value) instanceof Macro;
  if (frame.autoescape && !isMarkup(node) && !printsTemplate)
    output.write(escapeHtml(str(unroll(value) ?? '')));
  else output.write(value, staysText(value, node, frame));
}

function assign(target: Expression, value: Value, frame: Frame): void {
  if (target.kind === 'Symbol') frame.names.set(target.value, value);
  else if (target.kind === 'Attribute') {
    const owner = evaluate(target.target, frame);
    if (!(owner instanceof Namespace))
      refuse(owner, 'cannot assign attribute on non-namespace object');
    owner.attributes.set(target.name, value);
  } else if (target.kind === 'Group') {
    const items = iterate(value);
    const wanted = target.children.length;
    if (items.length !== wanted) {
      const problem = items.length > wanted ? 'too many' : 'not enough';
      throw new KedgeError(`${problem} values to unpack (expected ${wanted}, got ${items.length})`);
    }
    target.children.forEach((child, at) => assign(child, items[at] ?? null, frame));
  }
}

function runLoop(node: Of<'For'>, items: Value, frame: Frame, output: Output, depth: number): Jump {
  const frameFor = (item: Value): Frame => {
    step();
    const inner = frame.child();
    assign(node.name, item, inner);
    return inner;
  };
  const recurse = (children: Value): Value => {
    const nested = new Output(frame.environment.typing);
    deeper(() => runLoop(node, children, frame, nested, depth + 1));
    return nested.result();
  };
  const accepts = (item: Value): boolean =>
    !node.cond || truthy(evaluateTag(node.cond, frameFor(item), truthy));
  const loop = new Loop(iterate(items), accepts, depth, node.recursive ? recurse : undefined);

  // As in Jinja2, `else` runs unless some turn has reached the end of the body.
  let completed = false;
  for (let item = loop.advance(); item !== undefined; item = loop.advance()) {
    const inner = frameFor(item);
    inner.names.set('loop', loop);
    const jump = execute(node.body, inner, output);
    if (jump === 'Break') break;
    completed ||= jump === undefined;
  }
  return completed || !node.else_ ? undefined : execute(node.else_, frame.child(), output);
}
