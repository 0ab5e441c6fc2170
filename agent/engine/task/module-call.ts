import { isHostReadOnly } from '../../host/read-only.ts';
import { isTemplate } from '../../template/templar.ts';
import { Dict } from '../../values/dict.ts';
import { str } from '../../values/repr.ts';
import { renderArguments } from './arguments.ts';
import type { ItemRun, TaskCall } from './item-run.ts';
import { Execution } from './execution.ts';
import type { Keywords } from './keywords.ts';
import { runReadOnly } from './read-only-run.ts';
import { rememberTaskSecrets } from './task-secrets.ts';

/**
 * Renders all that a task's module needs, once. What it gives runs the module, once for each retry.
 */
export function prepareModule(
  call: TaskCall,
  itemRun: ItemRun,
  keywords: Keywords,
): () => Promise<Dict> {
  const { task, playRun } = call;
  const { templar } = keywords;
  const module = playRun.site.modules.require(
    isTemplate(task.action) ? str(templar.render(task.action)) : task.action,
    task,
  );
  itemRun.delegatedTo = keywords.text('delegate_to');
  if (itemRun.delegatedTo !== undefined && keywords.flag('delegate_facts'))
    itemRun.factsOwner = itemRun.delegatedTo;
  itemRun.showsDiff = keywords.flag('diff') ?? playRun.site.showsDiff;
  const args = renderArguments(call, module, templar);
  itemRun.args = args.values;
  const run = (): Promise<Dict> => {
    if (!isHostReadOnly() || keywords.flag('check_mode') !== false) {
      return new Execution(call, itemRun, keywords).runWithinTime(module, args);
    }
    return runReadOnly(call, itemRun, keywords, module, args);
  };
  return async () => {
    const result = await run();
    const facts = result.get('ansible_facts');
    if (facts instanceof Dict && itemRun.variables.length === 0)
      itemRun.variables.push({ level: 'facts', values: facts });
    if (itemRun.isSecret) rememberTaskSecrets(module, args.values, result);
    return result;
  };
}
