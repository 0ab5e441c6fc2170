// Jinja2 works out constant expressions as it compiles a template. Up to 2.18, Ansible takes a
// template in which that meets an undefined value, as `[] | first ~ 'x'` does, for plain text.
import { KedgeError, UndefinedError } from '../../values/errors.ts';
import { walk, type Body, type Expression, type Statement } from '../syntax/tree.ts';
import { evaluate } from './expressions.ts';
import type { Frame } from './frame.ts';
import { isUndefined } from './undefined.ts';

/** Filters that Jinja2 leaves until the template runs. */
const LATE_FILTERS = ['map', 'select', 'reject', 'selectattr', 'rejectattr', 'random'];

function isConstant(expression: Expression): boolean {
  let constant = true;
  walk(expression, (node) => {
    const isLate = node.kind === 'Filter' && LATE_FILTERS.includes(node.name);
    if (isLate || node.kind === 'Symbol' || node.kind === 'FunCall') constant = false;
  });
  return constant;
}

/** The operands that Jinja2 uses with no guard against a failure. */
function unguardedOperands(node: Expression | Statement): Expression[] {
  if (node.kind === 'InlineIf') return [node.cond];
  if (node.kind === 'And' || node.kind === 'Or') return [node.left];
  if (node.kind !== 'Concat') return [];
  return isConstant(node.left) ? [node.left, node.right] : [];
}

function isUndefinedConstant(expression: Expression, frame: Frame): boolean {
  try {
    return isConstant(expression) && isUndefined(evaluate(expression, frame));
  } catch (error) {
    if (error instanceof KedgeError) return false;
    throw error;
  }
}

/** Whether a template that has failed would not have compiled. */
export function failsToCompile(error: unknown, body: Body, frame: Frame): boolean {
  if (!(error instanceof UndefinedError)) return false;
  const operands: Expression[] = [];
  walk(body, (node) => operands.push(...unguardedOperands(node)));
  return operands.some((operand) => isUndefinedConstant(operand, frame));
}
