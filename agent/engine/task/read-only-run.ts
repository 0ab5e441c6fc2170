// How `kedge plan` treats `check_mode: false`. Playbooks say that of a task whose answer the later
// ones need, so it runs for real as far as it is known to change nothing, and is otherwise checked
// like any other.
import type { Module } from '../../modules/kit/module.ts';
import { toDict } from '../../values/convert.ts';
import type { Dict } from '../../values/dict.ts';
import type { Arguments } from './arguments.ts';
import type { ItemRun, TaskCall } from './item-run.ts';
import { Execution, type Mode } from './execution.ts';
import type { Keywords } from './keywords.ts';
import { isNeverChanged } from './module-traits.ts';

export async function runReadOnly(
  call: TaskCall,
  itemRun: ItemRun,
  keywords: Keywords,
  module: Module,
  args: Arguments,
): Promise<Dict> {
  if ((keywords.number('async') ?? 0) > 0) {
    return toDict({
      changed: false,
      skipped: true,
      msg: 'A task with async is not started in check mode',
    });
  }
  const execution = (mode: Mode): Execution => new Execution(call, itemRun, keywords, mode);
  if (module.traits?.runsInput && isNeverChanged(call.task))
    return execution('real').runWithinTime(module, args);
  const check = execution('check');
  const checked = await check.runWithinTime(module, args);
  if (checked.get('skipped') !== true || check.hasMetChange) return checked;
  // The module has no check mode, but this may be a mere question, such as a GET request.
  const look = execution('look');
  const seen = await look.runWithinTime(module, args);
  return look.hasMetChange ? checked : seen;
}
