// Follows a run in check mode, and prints only what would change.
import type { EngineEvent, Outcome, TaskEnd, TaskInfo } from '../engine/events.ts';
import type { ModuleCall, RunHooks } from '../engine/run-types.ts';
import type { Site } from '../engine/site.ts';
import type { StepNotice } from '../modules/kit/run-plan.ts';
import { Output } from '../report/console-output.ts';
import { printDifferences } from '../report/console-results.ts';
import { mask } from '../report/mask.ts';
import { errorText, sourceOf, taskFields } from '../report/task-event.ts';
import { realInput, withRealPaths } from './real-paths.ts';
import type { Staged } from './stage-commit.ts';

export class Forecast implements RunHooks {
  readonly counts = { change: 0, unknown: 0, fail: 0 };
  private readonly output: Output;
  private items: Outcome[] = [];
  private readonly steps = new Set<string>();
  private hasUnknownEffect = false;
  private isNeverChanged = false;

  constructor(
    private readonly site: Site,
    private readonly standIns: Staged['standIns'],
  ) {
    this.output = new Output({
      config: site.config,
      mask: (text) => mask(withRealPaths(text, standIns)),
    });
  }

  beforeModule(_task: TaskInfo, call: ModuleCall): void {
    this.isNeverChanged = call.isNeverChanged;
    call.input = realInput(call, this.standIns);
  }

  beforeStep(_task: TaskInfo, step: StepNotice): void {
    if (step.kind === 'claim') return;
    this.hasUnknownEffect ||= 'description' in step && step.hasUnknownEffect === true;
    this.steps.add('description' in step ? step.description : `${step.kind} ${step.path}`);
  }

  emit(event: EngineEvent): void {
    if (event.type === 'item_end') this.items.push(event);
    else if (event.type === 'error')
      this.output.line(`ERROR! ${errorText(event.error)}`, 'ERROR', 'stderr');
    else if (event.type === 'notice' && event.level === 'warning')
      this.output.warn(`[WARNING]: ${event.message}`, 'WARN');
    else if (event.type === 'task_end') {
      this.show(event);
      this.items = [];
      this.hasUnknownEffect = false;
      this.isNeverChanged = false;
      this.steps.clear();
    }
  }

  private show(end: TaskEnd): void {
    const { output, counts, steps } = this;
    const { task, status, forgiven } = end;
    const title = `${task.isHandler ? 'handler ' : ''}${task.name} (${sourceOf(task.position)})`;
    if (status === 'failed' || status === 'unreachable') {
      if (!forgiven) counts.fail++;
      output.line(
        `would fail${forgiven ? ` (${forgiven})` : ''}: ${title}: ${taskFields(end).error}`,
        'ERROR',
      );
    } else if (this.hasUnknownEffect) {
      if (this.isNeverChanged) return;
      counts.unknown++;
      output.line(`would run, effect unknown: ${title}`, 'WARN');
    } else if (status === 'changed') {
      counts.change++;
      output.line(`would change: ${title}`, 'CHANGED');
      if (!end.result.has('censored')) for (const step of steps) output.line(`  ${step}`);
      for (const outcome of end.looped ? this.items : [end])
        printDifferences(output, outcome, this.site.config);
    } else if (
      status === 'skipped' &&
      /check mode/.test(JSON.stringify(end.result.get('msg') ?? ''))
    ) {
      output.line(`not tried in check mode: ${title}`, 'SKIP');
    }
  }
}
