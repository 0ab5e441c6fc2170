import type { Module } from '../modules/kit/module.ts';
import { spellingsOf, validateOptions } from '../modules/kit/validate.ts';
import type { TaskNode } from '../playbook/plays/model.ts';
import { isTemplate } from '../template/templar.ts';
import { Dict } from '../values/dict.ts';
import { KedgeError, type Position } from '../values/errors.ts';
import { parseKeyValues } from '../values/key-values.ts';
import { str } from '../values/repr.ts';
import { suggest } from '../values/suggest.ts';
import { PyObject, type Value } from '../values/value.ts';
import { positionOf } from '../values/yaml/positions.ts';
import type { Findings } from './findings.ts';
import type { Inspection } from './inspection.ts';

export function isLiteral(value: Value): boolean {
  if (value instanceof Dict) return value.values().every(isLiteral);
  if (Array.isArray(value)) return value.every(isLiteral);
  return !(value instanceof PyObject) && !(typeof value === 'string' && isTemplate(value));
}

/** The options as written. They are not `complete` where a variable may add more. */
export function writtenOptions(
  { argument, source, context }: TaskNode,
  module: Module,
): { options: Dict; complete: boolean } {
  const extra = source.get('args') ?? null;
  const options = extra instanceof Dict ? extra.copy() : new Dict();
  let complete = typeof extra !== 'string' && !context.keywords.module_defaults;
  if (argument instanceof Dict) options.update(argument);
  else if (typeof argument === 'string') {
    const { pairs, rest } = parseKeyValues(argument, module.freeForm === 'cmd');
    options.update(pairs);
    if (rest.trim() !== '') options.set('_raw_params', rest.trim());
  }
  const freeForm = options.get('_raw_params');
  if (freeForm !== undefined && (module.freeForm !== undefined || !isLiteral(freeForm)))
    options.delete('_raw_params');
  if (freeForm !== undefined && module.freeForm !== undefined)
    options.set(module.freeForm, freeForm);
  else if (freeForm !== undefined) complete = false;
  return { options, complete };
}

/**
 * An option that Ansible has and kedge refuses is kedge's lack, at whatever depth. Anything else is
 * a fault.
 */
function checkValue(findings: Findings, position: Position, check: () => unknown): void {
  try {
    check();
  } catch (error) {
    if (!(error instanceof KedgeError)) throw error;
    findings.addError(
      error.message.startsWith('kedge does not support') ? 'unsupported' : 'broken',
      error,
      position,
    );
  }
}

export function checkOptions(
  { findings }: Inspection,
  task: TaskNode,
  module: Module,
  options: Dict,
  complete: boolean,
): void {
  const spellings = spellingsOf(module.options);
  for (const [key, value] of options) {
    const position = positionOf(task.argument, key) ?? task.position;
    const name = spellings.get(str(key)) ?? '';
    const option = module.options[name];
    if (key === '_raw_params')
      findings.add('broken', `'${str(value)}' is not of the form key=value`, position);
    else if (!option && !module.openOptions && isLiteral(key)) {
      findings.add(
        'broken',
        `${module.name} has no option '${str(key)}'`,
        position,
        suggest(str(key), spellings.keys()),
      );
    } else if (option && isLiteral(value) && value !== null) {
      const alone = { name: module.name, options: { [name]: option } };
      const check = (): unknown => validateOptions(alone, new Dict([[name, value]]), {});
      checkValue(findings, position, check);
    }
  }
  const given = new Set(options.keys().map((key) => spellings.get(str(key))));
  const missing = Object.keys(module.options).filter(
    (name) => module.options[name]?.required && !given.has(name),
  );
  if (complete && missing.length > 0 && !given.has(undefined)) {
    findings.add(
      'broken',
      `${module.name} needs the option ${missing.map((name) => `'${name}'`).join(' and ')}`,
      task.position,
    );
  }
}
