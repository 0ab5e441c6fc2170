import type { Environment } from '../../host/programs.ts';
import { jobFolder } from '../../modules/commands/support/job-folder.ts';
import type { ControllerModule, Module } from '../../modules/kit/module.ts';
import type { Options, OptionValues } from '../../modules/kit/options.ts';
import { failureFields, type StepNotice } from '../../modules/kit/run-plan.ts';
import { traitsOfCall } from '../../modules/kit/traits.ts';
import { OptionError, validateOptions } from '../../modules/kit/validate.ts';
import { currentAnsibleVersion } from '../../values/behaviours.ts';
import { toDict, type Fields } from '../../values/convert.ts';
import { Dict } from '../../values/dict.ts';
import { KedgeError } from '../../values/errors.ts';
import { positionOf } from '../../values/yaml/positions.ts';
import { needsNoWorker, withCommandAs } from '../become/lone-command.ts';
import { canBecome, userOf, type Become } from '../become/launch.ts';
import { addModuleDefaults, type Arguments } from './arguments.ts';
import type { ItemRun, TaskCall } from './item-run.ts';
import { TaskController } from './controller.ts';
import { noteRealStep, withOverlay } from './dry-run.ts';
import type { Keywords } from './keywords.ts';
import { isNeverChanged, usesResult } from './module-traits.ts';
import { Placement } from './placement.ts';
import { runRequest, type AnyHostModule, type PlanRequest } from './plan-request.ts';
import { awaitJob } from './polling.ts';
import { maskSecretOptions } from './task-secrets.ts';

/** Reading `process.env` crosses into native code for each variable, so it is read once. */
let ownEnvironment: Environment | undefined;

/** Under `look` a module runs as for real, and fails at its first change. */
export type Mode = 'check' | 'real' | 'look';

/** One run of a task's module, and of the modules that it hands over to. */
export class Execution {
  readonly checkMode: boolean;
  /** Called when the module has ended, to remove what was staged for it. */
  readonly cleanUps: (() => void)[] = [];
  /**
   * The other user that the module runs as. Known once a module that needs the host has started.
   */
  become: Become | undefined;
  signal: AbortSignal | undefined;
  /** Its module has yielded a change, whether or not that was made. */
  hasMetChange = false;
  private isResultRead = true;
  private taskEnvironment: Record<string, string> = {};
  /** The `async` limit, while the module is being started in the background. */
  private backgroundSeconds: number | undefined;

  constructor(
    readonly call: TaskCall,
    readonly itemRun: ItemRun,
    readonly keywords: Keywords,
    /** In place of what the task and the run ask for. */
    private readonly mode?: Mode,
  ) {
    this.checkMode = mode
      ? mode === 'check'
      : (keywords.flag('check_mode') ?? call.playRun.site.request.check);
  }

  /** Runs the task's module under its `timeout`. */
  async runWithinTime(module: Module, args: Arguments): Promise<Dict> {
    this.taskEnvironment = this.keywords.environment(module.traits?.gathersFacts);
    const { request, config, verbosity } = this.call.playRun.site;
    // A plugin may read the results of the modules that it hands over to.
    this.isResultRead =
      usesResult(this.call.task) ||
      verbosity > 0 ||
      request.showsResults === true ||
      module.origin !== undefined;
    const seconds =
      this.keywords.number('timeout') ?? request.taskTimeout ?? config.int('TASK_TIMEOUT');
    if (seconds > 0) this.signal = AbortSignal.timeout(Math.min(seconds * 1000, 2 ** 31 - 1));
    const limit = this.keywords.number('async') ?? 0;
    try {
      const result = await (limit > 0
        ? this.runInBackground(module, args, limit)
        : this.run(module, args));
      if (!this.signal?.aborted) return result;
    } catch (error) {
      if (!this.signal?.aborted) throw error;
    } finally {
      for (const cleanUp of this.cleanUps) cleanUp();
    }
    const msg =
      `The ${this.call.task.action} action failed to execute in the expected time frame ` +
      `(${seconds}) and was terminated`;
    return toDict({ failed: true, msg, timedout: { period: seconds } });
  }

  private async runInBackground(module: Module, args: Arguments, limit: number): Promise<Dict> {
    const { playRun, host } = this.call;
    if (this.checkMode) throw new KedgeError('check mode and async cannot be used on same task.');
    if (module.refusesAsync) throw new KedgeError('async is not supported for this task.');
    this.backgroundSeconds = limit;
    const started = await this.run(module, args);
    this.backgroundSeconds = undefined;
    const interval =
      this.keywords.number('poll') ?? playRun.site.config.int('DEFAULT_POLL_INTERVAL');
    if (interval <= 0) {
      // The job may have yet to read what was staged for it. That goes when kedge ends.
      this.cleanUps.length = 0;
      return started;
    }
    return awaitJob(started, {
      limit,
      interval,
      host: host.name,
      signal: this.signal,
      askStatus: (options) => this.runOther('ansible.builtin.async_status', options),
      say: (message) => playRun.site.emit({ type: 'notice', level: 'info', message }),
    });
  }

  /** Runs a module that another hands over to, with its own `module_defaults`. */
  runOther(name: string, given: Dict | Fields): Promise<Dict> {
    const module = this.call.playRun.site.modules.require(name, this.call.task);
    const args: Arguments = { values: new Dict(), tainted: new Set() };
    addModuleDefaults(args, this.call, module, this.keywords.templar);
    args.values.update(given instanceof Dict ? given : toDict(given));
    return this.run(module, args);
  }

  private async run(module: Module, args: Arguments): Promise<Dict> {
    let result: Dict;
    try {
      const controller = new TaskController(this, args);
      result =
        'act' in module
          ? await this.act(module, args, controller)
          : await withOverlay(this.call, this.checkMode, () => this.plan(module, args, controller));
    } catch (error) {
      if (error instanceof OptionError)
        error.position = positionOf(this.call.task.argument, error.option);
      if (error instanceof KedgeError) this.itemRun.error = error;
      result = toDict(failureFields(error));
    }
    const { task, playRun } = this.call;
    if (
      'plan' in module &&
      !result.has('invocation') &&
      module.origin?.kind !== 'program' &&
      (task.loop || playRun.site.verbosity > 2)
    )
      result.set('invocation', toDict({ module_args: args.values }));
    return maskSecretOptions(module, args.values, result);
  }

  private async act(
    module: ControllerModule<Options>,
    args: Arguments,
    controller: TaskController,
  ): Promise<Dict> {
    const fields = await module.act(
      validateOptions(module, args.values, this.environment()) as OptionValues<Options>,
      controller,
    );
    return fields instanceof Dict ? fields : toDict(fields);
  }

  private async plan(
    module: AnyHostModule,
    args: Arguments,
    controller: TaskController,
  ): Promise<Dict> {
    const { run, play } = this.call.playRun;
    const placement = new Placement(this.call, this.keywords, this.itemRun);
    const obstacle = placement.obstacle();
    if (obstacle !== undefined) return toDict({ changed: false, unreachable: true, msg: obstacle });
    this.become = placement.become();
    // In check mode, an earlier task may be the one that makes the user.
    if (this.become && this.checkMode && !canBecome(this.become)) {
      return toDict({ skipped: true, msg: `The user '${this.become.user}' does not exist yet` });
    }
    const become = module.staysOwnUser ? undefined : this.become;
    const env = this.environment(become && (await run.workers.environmentOf(become)));
    const options = validateOptions(module, args.values, env) as OptionValues<Options>;
    const request: PlanRequest = {
      module: module.name,
      origin: module.origin,
      input: this.announce(
        module,
        args,
        module.prepare ? await module.prepare(options, controller) : options,
      ),
      folder: play.folder,
      checkMode: this.checkMode,
      diffMode: this.itemRun.showsDiff,
      isResultRead: this.isResultRead,
      env,
      ansibleVersion: currentAnsibleVersion(),
      background:
        this.backgroundSeconds === undefined
          ? undefined
          : { seconds: this.backgroundSeconds, folder: jobFolder(controller) },
    };
    return become ? this.runAs(become, module, request) : this.runHere(module, request);
  }

  private async runAs(become: Become, module: AnyHostModule, request: PlanRequest): Promise<Dict> {
    const { workers } = this.call.playRun.run;
    const user = userOf(become).name;
    if (!workers.has(become) && (await needsNoWorker(become, module, request)))
      return this.runHere(withCommandAs(become, module), request, user);
    const worker = await workers.of(become);
    const observe = (step: StepNotice): Promise<void> | undefined => {
      this.beforeStep(step, user);
      return this.startsPrograms(step) ? workers.makeWay(worker) : undefined;
    };
    return worker.run(request, observe, this.signal);
  }

  /** Gives the input that the module is to get. */
  private announce(
    { name: module, traits }: AnyHostModule,
    args: Arguments,
    input: unknown,
  ): unknown {
    const { call: taskCall, itemRun } = this;
    const { playRun, task, info } = taskCall;
    const { hooks } = playRun.run;
    if (!hooks.beforeModule) return input;
    const call = {
      module,
      args: args.values,
      input,
      traits: traitsOfCall(traits, input),
      checkMode: this.checkMode,
      get notifies() {
        return playRun.notifications.recordsOfChange(taskCall, itemRun);
      },
      hidesContent: this.itemRun.isSecret || this.keywords.flag('diff') === false,
      isNeverChanged: isNeverChanged(task),
    };
    hooks.beforeModule(info, call);
    return call.input;
  }

  private environment(base: Environment = (ownEnvironment ??= { ...process.env })): Environment {
    return Object.keys(this.taskEnvironment).length > 0
      ? { ...base, ...this.taskEnvironment }
      : base;
  }

  private async runHere(module: AnyHostModule, request: PlanRequest, user?: string): Promise<Dict> {
    const observe = (step: StepNotice): Promise<void> | undefined => {
      this.beforeStep(step, user);
      return this.startsPrograms(step) ? this.call.playRun.run.makeWayForPrograms() : undefined;
    };
    const home = process.cwd();
    if (request.folder !== home) process.chdir(request.folder);
    try {
      return await runRequest(module, request, observe, this.signal);
    } finally {
      if (request.folder !== home) process.chdir(home);
    }
  }

  private startsPrograms(step: StepNotice): boolean {
    if (this.checkMode) return false;
    if (step.kind === 'write') return step.validate !== undefined;
    return step.kind === 'command' || step.kind === 'action';
  }

  private beforeStep(step: StepNotice, user?: string): void {
    this.hasMetChange ||= step.kind !== 'claim';
    if (this.hasMetChange && this.mode === 'look') throw new KedgeError('A plan changes nothing');
    if ('description' in step) step.origin = { user, isSecret: this.itemRun.isSecret };
    const { playRun, task, host, info } = this.call;
    const isChange = step.kind !== 'claim' && !this.checkMode;
    if (isChange) noteRealStep(this.call, step);
    if (isChange) playRun.notifications.oweBeforeChange(this.call, this.itemRun);
    const settles =
      isChange && task.context.isHandler ? playRun.notifications.recordsOfRunning(host) : undefined;
    playRun.run.hooks.beforeStep?.(settles ? { ...info, settles } : info, step, this.checkMode);
  }
}
