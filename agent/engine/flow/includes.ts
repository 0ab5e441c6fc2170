import { inherit, varsOf } from '../../playbook/plays/context.ts';
import { findTaskFile, includeArguments, roleRequestOf } from '../../playbook/plays/includes.ts';
import { BLOCK_KEYWORDS, checkKeywords } from '../../playbook/plays/keywords.ts';
import type { Loader } from '../../playbook/plays/loader.ts';
import {
  tasksOf,
  type Context,
  type DynamicInclude,
  type Node,
  type TaskNode,
} from '../../playbook/plays/model.ts';
import { loadIncludedRole, loadTaskFile } from '../../playbook/plays/task-list.ts';
import { behaves } from '../../values/behaviours.ts';
import { toDict } from '../../values/convert.ts';
import type { Dict } from '../../values/dict.ts';
import { KedgeError, ParseError } from '../../values/errors.ts';
import { str } from '../../values/repr.ts';
import { toWire } from '../../values/wire.ts';
import type { HostState } from '../host-state.ts';
import type { ItemRun } from '../task/item-run.ts';
import { shapeFailure } from '../task/result-shapes.ts';
import { noteSecretOptionsOfLoops, rememberItemSecrets } from '../task/task-secrets.ts';
import type { Failures, Nesting, PlayRun } from './play-run.ts';
import { recordResult } from './record.ts';
import { abortIfDue, runOnHosts, type TaskResults } from './run-on-hosts.ts';

/** One file or role to include, for all the hosts that asked for it with the same variables. */
interface Inclusion {
  itemRun: ItemRun;
  hosts: HostState[];
}

function inclusionsOf({ results }: TaskResults): Inclusion[] {
  const inclusions = new Map<string, Inclusion>();
  for (const [host, { itemRuns, status }] of results) {
    const seen = new Map<string, number>();
    for (const itemRun of status === 'failed'
      ? []
      : itemRuns.filter((each) => each.status === 'ok')) {
      const request =
        results.size > 1
          ? toWire([itemRun.args, itemRun.loopVariables, itemRun.includeParams])
          : '';
      // A loop may name the same item twice, and then includes twice.
      const repeat = seen.get(request) ?? 0;
      seen.set(request, repeat + 1);
      const inclusion = inclusions.get(repeat + request) ?? { itemRun, hosts: [] };
      inclusions.set(repeat + request, inclusion);
      inclusion.hosts.push(host);
    }
  }
  return [...inclusions.values()];
}

/**
 * The included tasks take the keywords around the include and under `apply`, but of its own only
 * the variables.
 */
function innerContext(loader: Loader, include: DynamicInclude): Context {
  const { task, loopVariables, includeParams } = include;
  const { apply } = includeArguments(task);
  const own = [varsOf(task.source), includeParams, loopVariables].filter((layer): layer is Dict =>
    Boolean(layer?.size),
  );
  const { outerContext: outer } = task;
  const context = {
    ...outer,
    isDynamic: true,
    includeParams: [...outer.includeParams, ...own],
    includedBy: [...(outer.includedBy ?? []), include],
  };
  if (apply) checkKeywords(apply, BLOCK_KEYWORDS, 'Block');
  return apply ? inherit(loader, context, apply) : context;
}

/** What an include brings in. It has a `name` where Ansible reports it. */
export function loadInclude(
  loader: Loader,
  include: DynamicInclude,
): { nodes: Node[]; name?: string } {
  const { task, args } = include;
  const context = innerContext(loader, include);
  if (task.builtin === 'include_role') {
    const request = roleRequestOf(task, args);
    const nodes = loadIncludedRole(loader, request, task, context);
    return { nodes, name: behaves('includedRoleIsReported') ? request.name : undefined };
  }
  const path = findTaskFile(loader, str(args.get('file') ?? ''), task);
  if (loader.library.files.load(path) === null && !behaves('emptyIncludeIsReported'))
    return { nodes: [] };
  return { nodes: loadTaskFile(loader, path, context), name: path };
}

function load(playRun: PlayRun, task: TaskNode, { itemRun, hosts }: Inclusion): Node[] {
  const { args, loopVariables, includeParams } = itemRun;
  const { nodes, name } = loadInclude(playRun, { task, args, loopVariables, includeParams });
  noteSecretOptionsOfLoops(tasksOf(nodes));
  const [first] = hosts;
  if (loopVariables && first) {
    for (const inner of tasksOf(nodes)) {
      rememberItemSecrets(playRun.site, inner, () => playRun.scopeFor(inner.context, first), [
        loopVariables,
      ]);
    }
  }
  if (name === undefined) return nodes;
  for (const host of hosts) host.count('ok');
  const label = itemRun.isSecret ? undefined : itemRun.label;
  playRun.site.emit({ type: 'included', name, hosts: hosts.map((host) => host.name), label });
  return nodes;
}

/**
 * An item that is skipped is shown before any file is loaded, so the file is read ahead for the
 * passwords in it.
 */
function lookAhead({ site, play, contents }: PlayRun, task: TaskNode): void {
  if (!task.loop || task.builtin !== 'include_tasks') return;
  const loader = { library: site, play, contents: { roles: [...contents.roles], handlers: [] } };
  try {
    noteSecretOptionsOfLoops(
      tasksOf(loadInclude(loader, { task, args: includeArguments(task).options }).nodes),
      task,
    );
  } catch (error) {
    // Its name may be a template. A fault in it is reported if it is included.
    if (!(error instanceof KedgeError)) throw error;
  }
}

/**
 * `include_tasks` and `include_role`: each host says what it includes, then the included tasks run.
 */
export async function runInclude(
  playRun: PlayRun,
  task: TaskNode,
  hosts: HostState[],
  nesting: Nesting,
): Promise<Failures> {
  lookAhead(playRun, task);
  const step = await runOnHosts(playRun, task, hosts, nesting);
  const failed = new Set(step.failed);
  let isFatal = false;
  const loaded = inclusionsOf(step).flatMap((inclusion) => {
    try {
      return [{ nodes: load(playRun, task, inclusion), hosts: inclusion.hosts }];
    } catch (error) {
      if (!(error instanceof KedgeError) || error instanceof ParseError) throw error;
      const msg = behaves('failuresHaveException') ? error.message : undefined;
      const result = toDict({ failed: true, reason: error.message, msg });
      shapeFailure(result);
      const failure = {
        ...inclusion.itemRun,
        status: 'failed',
        result,
        error,
        ignoresErrors: false,
      } as const;
      for (const host of inclusion.hosts.filter((each) => !failed.has(each))) {
        const whole = {
          ...failure,
          itemRuns: [],
          looped: false,
          durationMs: 0,
          register: undefined,
        };
        recordResult({ playRun, task, info: step.info, host }, whole, nesting, [host]);
        failed.add(host);
      }
      isFatal ||= failure.isFatal;
      return [];
    }
  });
  for (const host of abortIfDue(playRun, hosts, [...failed], isFatal, nesting)) failed.add(host);
  for (const { nodes, hosts: askers } of loaded) {
    const standing = askers.filter((host) => !failed.has(host));
    for (const host of await playRun.runNodes(nodes, standing, nesting)) failed.add(host);
  }
  return [...failed];
}
