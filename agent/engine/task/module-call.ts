import { findModule, moduleNames } from '../../modules/find.ts';
import type { Module } from '../../modules/kit/module.ts';
import { isTemplate } from '../../template/templar.ts';
import { Dict } from '../../values/dict.ts';
import { ParseError } from '../../values/errors.ts';
import { str } from '../../values/repr.ts';
import { suggest } from '../../values/suggest.ts';
import { positionOf } from '../../values/yaml/positions.ts';
import { renderArguments } from './arguments.ts';
import type { Attempt, TaskCall } from './attempt.ts';
import { Execution } from './execution.ts';
import type { Keywords } from './keywords.ts';
import { rememberTaskSecrets } from './task-secrets.ts';

export function requireModule(name: string, { task }: TaskCall): Module {
  const module = findModule(name);
  if (module) return module;
  throw new ParseError(`couldn't resolve module/action '${name}'`, {
    position: positionOf(task.source, task.action),
    hint: suggest(name.split('.').at(-1) ?? name, moduleNames()) ?? "'kedge doc -l' lists the modules.",
  });
}

/** Renders all that a task's module needs, once. What it gives runs the module, once for each retry. */
export function prepareModule(call: TaskCall, attempt: Attempt, keywords: Keywords): () => Promise<Dict> {
  const { task, playRun } = call;
  const { templar } = keywords;
  const module = requireModule(isTemplate(task.action) ? str(templar.render(task.action)) : task.action, call);
  attempt.delegatedTo = keywords.text('delegate_to');
  if (attempt.delegatedTo !== undefined && keywords.flag('delegate_facts')) attempt.factsOwner = attempt.delegatedTo;
  attempt.showsDiff = keywords.flag('diff') ?? playRun.site.showsDiff;
  const args = renderArguments(task, module, templar);
  attempt.args = args.values;
  return async () => {
    const result = await new Execution(call, attempt, keywords).runWithinTime(module, args);
    const facts = result.get('ansible_facts');
    if (facts instanceof Dict && attempt.variables.length === 0)
      attempt.variables.push({ level: 'facts', values: facts });
    if (attempt.isSecret) rememberTaskSecrets(module, args.values, result);
    return result;
  };
}
