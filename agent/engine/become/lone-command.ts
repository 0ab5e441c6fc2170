// A worker takes fifty times as long to start as a small command runs, and must end before each
// program of another user. So a task that is only a command does without: the launcher starts it.
import { readFileSync } from 'node:fs';
import { isOnlyLocal, type User } from '../../host/accounts.ts';
import { readText } from '../../host/files.ts';
import { hasLauncher, launch } from '../../host/launcher.ts';
import { requireProgram, type ProgramOptions, type ProgramResult } from '../../host/programs.ts';
import { runTaskProgram } from '../../host/task-programs.ts';
import type { Step, SyncPlan } from '../../modules/kit/module.ts';
import type { Fields } from '../../values/convert.ts';
import { KedgeError } from '../../values/errors.ts';
import type { AnyHostModule, PlanRequest } from '../task/plan-request.ts';
import { dropsRightsItself, userOf, type Become } from './launch.ts';

/** A program would inherit them: Perl leaves the saved user id as it is until `exec`. */
function hasAmbientCapabilities(): boolean {
  return /^CapAmb:\s*0*[1-9a-f]/m.test(readFileSync('/proc/self/status', 'latin1'));
}

export async function needsNoWorker(
  become: Become,
  module: AnyHostModule,
  { input, background, env }: PlanRequest,
): Promise<boolean> {
  if (background || !env.PATH || !dropsRightsItself(become)) return false;
  if (module.origin || !module.onlyRunsCommand?.(input)) return false;
  return (await hasLauncher()) && !hasAmbientCapabilities();
}

async function askForGroups(user: User, signal: AbortSignal | undefined): Promise<number[]> {
  const argv = [requireProgram('id'), '-G', '--', user.name];
  const { rc, stdout, stderr } = await runTaskProgram(argv, { signal });
  if (rc === 0 && /^\d+( \d+)*\n$/.test(stdout)) return stdout.split(' ').map(Number);
  throw new KedgeError(`Cannot find the groups of '${user.name}': ${stderr.trim()}`);
}

/** The C library's last answer for each user, and all that it depended on. */
const answers = new Map<string, { basis: string; groups: number[] }>();

/** The groups that a login would get now. Only the C library knows what it makes of odd lines. */
async function groupsOf(user: User, signal: AbortSignal | undefined): Promise<number[]> {
  const hasOwnSources = /^\s*initgroups:/m.test(readText('/etc/nsswitch.conf') ?? '');
  if (hasOwnSources || !isOnlyLocal('group')) return askForGroups(user, signal);
  const basis = `${user.uid}:${user.gid}\n${readText('/etc/group')}`;
  const known = answers.get(user.name);
  if (known?.basis === basis) return known.groups;
  const groups = await askForGroups(user, signal);
  answers.set(user.name, { basis, groups });
  return groups;
}

async function runAs(
  user: User,
  argv: readonly string[],
  options: ProgramOptions,
): Promise<ProgramResult> {
  const account = { ...user, groups: await groupsOf(user, options.signal) };
  const result = await launch(argv, { ...options, cwd: process.cwd() }, account);
  if (result) return result;
  throw new KedgeError(`Could not start '${argv[0]}' as '${user.name}'`, {
    hint: 'Its arguments and variables must hold no null bytes.',
  });
}

function stepAs(user: User, step: Step): Step {
  if (step.kind === 'command')
    return { ...step, launch: () => runAs(user, step.argv, step.options) };
  throw new Error(`A step of the kind '${step.kind}' needs a worker`);
}

function* planAs(user: User, plan: SyncPlan<Fields>): SyncPlan<Fields> {
  let next = plan.next();
  while (!next.done) {
    let outcome;
    try {
      outcome = yield stepAs(user, next.value);
    } catch (error) {
      next = plan.throw(error);
      continue;
    }
    next = plan.next(outcome);
  }
  return next.value;
}

/** The same module, whose command runs as the other user. Any other step is an error. */
export function withCommandAs(become: Become, module: AnyHostModule): AnyHostModule {
  return {
    ...module,
    plan(input, task) {
      const plan = module.plan(input, task) as SyncPlan<Fields>;
      return task.checkMode ? plan : planAs(userOf(become), plan);
    },
  };
}
