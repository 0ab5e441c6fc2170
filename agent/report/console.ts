import { basename } from 'node:path';
import type { EngineEvent, Outcome, TaskEnd, TaskInfo } from '../engine/events.ts';
import { formatPosition } from '../values/errors.ts';
import { str } from '../values/repr.ts';
import type { Value } from '../values/value.ts';
import { Output, type OutputOptions, type Tone } from './console-output.ts';
import { printCustomStats, printRecap } from './console-recap.ts';
import { formatItem, formatResult, printDifferences } from './console-results.ts';
import { describeError, describePlace } from './error-text.ts';

export interface ConsoleOptions extends OutputOptions {
  verbosity: number;
}

const INCLUDES = ['include', 'include_tasks', 'include_role'];
const WORDS = {
  ok: ['ok', 'OK'],
  changed: ['changed', 'CHANGED'],
  skipped: ['skipping', 'SKIP'],
} as const;

function hostLabel({ host, delegatedTo }: { host: string; delegatedTo?: string }): string {
  return delegatedTo === undefined || delegatedTo === host
    ? `[${host}]`
    : `[${host} -> ${delegatedTo}]`;
}

/** Ansible's default output. */
export class Console {
  protected readonly output: Output;
  /** A task's heading waits for its first line, where the settings hide some results. */
  private heading: TaskInfo | undefined;
  private checkMarker = '';

  constructor(protected readonly options: ConsoleOptions) {
    this.output = new Output(options);
  }

  show(event: EngineEvent): void {
    const { output } = this;
    switch (event.type) {
      case 'playbook_start':
        if (this.options.verbosity < 2) return;
        output.banner(`PLAYBOOK: ${basename(event.name)}`);
        return output.line(`${event.playCount} plays in ${event.name}`, 'VERBOSE');
      case 'play_start':
        this.checkMarker =
          event.checkMode && this.setting('CHECK_MODE_MARKERS', false) ? ' [CHECK MODE]' : '';
        return output.banner((event.name ? `PLAY [${event.name}]` : 'PLAY') + this.checkMarker);
      case 'no_hosts_matched':
        return output.line('skipping: no hosts matched', 'SKIP');
      case 'no_hosts_left':
        return output.banner('NO MORE HOSTS LEFT');
      case 'task_start':
        this.heading = event.task;
        return this.shows('ok') && this.shows('skipped') ? this.printHeading() : undefined;
      case 'item_end':
        return this.printOutcome(event, event.label);
      case 'task_end':
        return this.printTaskEnd(event);
      case 'retry':
        return this.line(
          `FAILED - RETRYING: ${hostLabel(event)}: ` +
            `${event.task.name} (${event.retriesLeft} retries left).`,
          'DEBUG',
        );
      case 'included': {
        const item = event.label === undefined ? '' : ` => (item=${formatItem(event.label)})`;
        return this.line(`included: ${event.name} for ${event.hosts.join(', ')}${item}`, 'SKIP');
      }
      case 'notice':
        if (event.level === 'info') return this.line(event.message);
        if (event.level === 'warning') return output.warn(`[WARNING]: ${event.message}`, 'WARN');
        return output.warn(`[DEPRECATION WARNING]: ${event.message}`, 'DEPRECATE');
      case 'error':
        return output.line(`ERROR! ${describeError(event.error)}`, 'ERROR', 'stderr');
      case 'recap':
        printRecap(output, event.counts);
        if (this.setting('SHOW_CUSTOM_STATS', false)) printCustomStats(output, event.customStats);
    }
  }

  private setting(name: string, usual: boolean): boolean {
    return this.options.config?.bool(name) ?? usual;
  }

  private shows(status: Outcome['status']): boolean {
    if (status === 'ok') return this.setting('DISPLAY_OK_HOSTS', true);
    return status !== 'skipped' || this.setting('DISPLAY_SKIPPED_HOSTS', true);
  }

  private printHeading(): void {
    const task = this.heading;
    if (!task) return;
    this.heading = undefined;
    this.output.banner(
      `${task.isHandler ? 'RUNNING HANDLER' : 'TASK'} [${task.name}]${this.checkMarker}`,
      !task.hasRenderedName,
    );
    if (this.options.verbosity > 1)
      this.output.line(`task path: ${formatPosition(task.position)}`, 'DEBUG');
  }

  private line(text: string, tone?: Tone): void {
    this.printHeading();
    this.output.line(text, tone);
  }

  private printTaskEnd(end: TaskEnd): void {
    const isHidden = end.result.has('censored') && end.status !== 'unreachable';
    if (!end.looped || end.status === 'skipped' || end.status === 'unreachable' || isHidden)
      this.printOutcome(end);
    if (end.forgiven === 'ignored') this.line('...ignoring', 'SKIP');
  }

  /** @param label the item, for one item of a loop */
  private printOutcome(outcome: Outcome, label?: Value): void {
    const { status, task } = outcome;
    const { verbosity, config } = this.options;
    if (status === 'failed' || status === 'unreachable') return this.printFailure(outcome, label);
    if (!this.shows(status) || (status === 'ok' && INCLUDES.includes(task.module))) return;
    this.printHeading();
    printDifferences(this.output, outcome, config);
    const [word, tone] = WORDS[status];
    const item =
      label === undefined
        ? ''
        : ` => (item=${formatItem(label)})${status === 'skipped' ? ' ' : ''}`;
    const isGathering = task.module === 'gather_facts';
    const isDetailed = outcome.alwaysShown || (verbosity > 0 && !isGathering);
    const details = isDetailed ? ` => ${formatResult(outcome, verbosity, config)}` : '';
    this.line(
      `${word}: ` +
        `${status === 'skipped' ? `[${outcome.host}]` : hostLabel(outcome)}${item}${details}`,
      tone,
    );
  }

  private printFailure(outcome: Outcome, label?: Value): void {
    const { status, error } = outcome;
    const host = hostLabel(outcome);
    const lead =
      label === undefined
        ? `fatal: ${host}: ${status.toUpperCase()}!`
        : `failed: ${host} (item=${formatItem(label)})`;
    const text = [
      `${lead} => ${formatResult(outcome, this.options.verbosity, this.options.config)}`,
    ];
    const hint = error?.hint ?? outcome.result.get('hint');
    if (error ?? hint)
      text.push(
        ...describePlace({
          position: error?.position ?? outcome.task.position,
          hint: hint ? str(hint) : undefined,
        }),
      );
    else if (this.setting('SHOW_TASK_PATH_ON_FAILURE', false))
      text.unshift(`task path: ${formatPosition(outcome.task.position)}`);
    this.printHeading();
    const stream = this.setting('DISPLAY_FAILED_STDERR', false) ? 'stderr' : 'stdout';
    this.output.line(text.join('\n'), status === 'failed' ? 'ERROR' : 'UNREACHABLE', stream);
  }
}

export function createConsole(options: ConsoleOptions): (event: EngineEvent) => void {
  const console = new Console(options);
  return (event) => console.show(event);
}
