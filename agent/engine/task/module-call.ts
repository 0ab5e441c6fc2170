import { isHostReadOnly } from '../../host/read-only.ts';
import { isTemplate } from '../../template/templar.ts';
import { Dict } from '../../values/dict.ts';
import { str } from '../../values/repr.ts';
import { renderArguments } from './arguments.ts';
import type { Attempt, TaskCall } from './attempt.ts';
import { Execution } from './execution.ts';
import type { Keywords } from './keywords.ts';
import { rememberTaskSecrets } from './task-secrets.ts';

/** Renders all that a task's module needs, once. What it gives runs the module, once for each retry. */
export function prepareModule(call: TaskCall, attempt: Attempt, keywords: Keywords): () => Promise<Dict> {
  const { task, playRun } = call;
  const { templar } = keywords;
  const module = playRun.site.modules.require(
    isTemplate(task.action) ? str(templar.render(task.action)) : task.action,
    task,
  );
  attempt.delegatedTo = keywords.text('delegate_to');
  if (attempt.delegatedTo !== undefined && keywords.flag('delegate_facts')) attempt.factsOwner = attempt.delegatedTo;
  attempt.showsDiff = keywords.flag('diff') ?? playRun.site.showsDiff;
  const args = renderArguments(call, module, templar);
  attempt.args = args.values;
  const run = (): Promise<Dict> => {
    if (!isHostReadOnly() || keywords.flag('check_mode') !== false) {
      return new Execution(call, attempt, keywords).runWithinTime(module, args);
    }
    const { runReadOnly } = require('./read-only-run.ts') as typeof import('./read-only-run.ts');
    return runReadOnly(call, attempt, keywords, module, args);
  };
  return async () => {
    const result = await run();
    const facts = result.get('ansible_facts');
    if (facts instanceof Dict && attempt.variables.length === 0)
      attempt.variables.push({ level: 'facts', values: facts });
    if (attempt.isSecret) rememberTaskSecrets(module, args.values, result);
    return result;
  };
}
