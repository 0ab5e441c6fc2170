import { KedgeError } from '../../values/errors.ts';
import { repr, str } from '../../values/repr.ts';
import { Undefined, type Value } from '../../values/value.ts';
import type { Body, Of } from '../syntax/tree.ts';
import { deeper } from './budget.ts';
import { evaluate } from './expressions.ts';
import { Frame, type Template } from './frame.ts';
import { TemplateModule } from './objects.ts';
import { Output } from './output.ts';

/** Runs a template in its top frame, and then those that it extends. */
export function runTemplate(template: Template, top: Frame, output: Output): void {
  const { lineage } = top;
  top.file = template.file;
  top.declared = [];
  registerBlocks(template.body, top);
  deeper(() => {
    top.environment.execute(template.body, top, output);
    const parent = lineage.parent?.template;
    lineage.parent = undefined;
    if (parent) runTemplate(parent, top, output);
  });
}

function registerBlocks(body: Body, top: Frame): void {
  const { blocks } = top.lineage;
  for (const node of body) {
    if (node.kind === 'Block')
      blocks.set(node.name, [...(blocks.get(node.name) ?? []), { node, file: top.file }]);
    if ('body' in node) registerBlocks(node.body, top);
    if ('else_' in node && node.else_) registerBlocks(node.else_, top);
    const assigned = node.kind === 'Set' ? node.value : undefined;
    let value = 'children' in node ? node.children[0] : assigned;
    while (value?.kind === 'Filter') value = value.target;
    if (value?.kind === 'FunCall') value = value.args.at(-1)?.value;
    if (value?.kind === 'Capture' || value?.kind === 'Caller') registerBlocks(value.body, top);
  }
}

/** The first template that exists, of a name or a list of names. */
function findTemplate(names: Value, frame: Frame): Template | undefined {
  for (const name of Array.isArray(names)
    ? names.filter((each) => !(each instanceof Undefined))
    : [names]) {
    const template = frame.environment.load(str(name));
    if (template) return template;
  }
  return undefined;
}

function notFound(names: Value, frame: Frame): never {
  const hint =
    `It was sought in ${frame.environment.folders().join(', ')}. ` +
    `A name with '..' in it is never found.`;
  throw new KedgeError(`template not found: ${repr(names)}`, { hint });
}

export function extend(node: Of<'Extends'>, frame: Frame, output: Output): void {
  if (frame.lineage.parent) throw new KedgeError('extended multiple times');
  const name = evaluate(node.template, frame);
  frame.lineage.parent = { template: findTemplate(name, frame) ?? notFound(name, frame), output };
}

export function include(node: Of<'Include'>, frame: Frame, output: Output): void {
  const names = evaluate(node.template, frame);
  const template = findTemplate(names, frame);
  if (template)
    runTemplate(template, new Frame(frame.environment, node.withContext && frame), output);
  else if (!node.ignoreMissing) notFound(names, frame);
}

export function importNames(node: Of<'Import' | 'FromImport'>, frame: Frame): void {
  const name = evaluate(node.template, frame);
  const textual = frame.environment.typing === 'values' ? 'values' : 'text';
  const top = new Frame(frame.environment, node.withContext && frame);
  const output = new Output(textual);
  runTemplate(findTemplate(name, frame) ?? notFound(name, frame), top, output);
  const module = new TemplateModule(top.names, output.toString());
  if (node.kind === 'Import') return void frame.names.set(node.target, module);
  for (const [exported, alias] of node.names) {
    const value = module.attribute(exported);
    const reason = `the template ${repr(name)} does not export the requested name '${exported}'`;
    frame.names.set(alias, value === undefined ? new Undefined(reason) : value);
  }
}
