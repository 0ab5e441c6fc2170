import type { Environment } from '../../host/programs.ts';
import { findModule } from '../../modules/find.ts';
import type { HostModule } from '../../modules/kit/module.ts';
import type { Options } from '../../modules/kit/options.ts';
import { runPlan, type StepObserver } from '../../modules/kit/run-plan.ts';
import { Task } from '../../modules/kit/task.ts';
import { moduleFrom, type ModuleOrigin } from '../../modules/plugins/origin.ts';
import { useAnsibleVersion, type AnsibleVersion } from '../../values/behaviours.ts';
import type { Dict } from '../../values/dict.ts';
import { startJob } from './jobs.ts';

/**
 * All that a module's `plan` needs. It is plain data, so that a process of another user can run it.
 */
export interface PlanRequest {
  module: string;
  /** For a module that is not kedge's own. */
  origin: ModuleOrigin | undefined;
  input: unknown;
  /**
   * The playbook's folder. As with Ansible's local connection, a module's relative paths start
   * there.
   */
  folder: string;
  checkMode: boolean;
  diffMode: boolean;
  isResultRead: boolean;
  env: Environment;
  ansibleVersion: AnsibleVersion;
  /** Set for the process that a background job runs in. */
  isInBackground?: boolean;
  /** For `async`: how long the job may take, and where its result goes. */
  background?: { seconds: number; folder: string };
}

export type AnyHostModule = HostModule<Options, unknown>;

/** The request's module, in a process that has not loaded it. */
export function moduleOf({ module, origin }: PlanRequest): AnyHostModule {
  return (origin ? moduleFrom(origin) : findModule(module)) as AnyHostModule;
}

export function runRequest(
  module: AnyHostModule,
  request: PlanRequest,
  observe: StepObserver,
  signal?: AbortSignal,
): Promise<Dict> {
  useAnsibleVersion(request.ansibleVersion);
  const { checkMode, diffMode, env, background } = request;
  const task = new Task({
    checkMode,
    diffMode,
    env,
    signal,
    isInBackground: request.isInBackground,
    isResultRead: request.isResultRead,
  });
  if (!background) return runPlan(() => module.plan(request.input, task), task, observe);
  return runPlan(() => startJob(request, background), task, observe);
}
