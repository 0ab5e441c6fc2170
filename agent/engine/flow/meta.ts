import type { TaskNode } from '../../playbook/plays/model.ts';
import { Templar } from '../../template/templar.ts';
import { toDict } from '../../values/convert.ts';
import { Dict } from '../../values/dict.ts';
import { KedgeError } from '../../values/errors.ts';
import { str } from '../../values/repr.ts';
import { suggest } from '../../values/suggest.ts';
import type { HostState } from '../host-state.ts';
import { firstFalse } from '../task/conditions.ts';
import { Facts } from '../variables/facts.ts';
import { flushHandlers } from './handlers.ts';
import type { Failures, Nesting, PlayRun } from './play-run.ts';
import { announce } from './run-on-hosts.ts';

interface MetaAction {
  /** Each host's own condition counts. Otherwise the first host's stands for all. */
  perHost?: boolean;
  endsPlay?: boolean;
  /** What `-vv` says of it. */
  message?(host: string): string;
  run(playRun: PlayRun, hosts: HostState[], nesting: Nesting): Promise<Failures | void> | void;
}

function end(playRun: PlayRun, hosts: readonly HostState[]): void {
  for (const host of hosts) playRun.ended.add(host);
}

const ACTIONS = new Map<string, MetaAction>(
  Object.entries<MetaAction>({
    noop: { run: () => {} },
    flush_handlers: {
      perHost: true,
      message: (host) => `triggered running handlers for ${host}`,
      run: flushHandlers,
    },
    end_host: {
      perHost: true,
      endsPlay: true,
      message: (host) => `ending play for ${host}`,
      run: end,
    },
    end_role: {
      perHost: true,
      run: (_playRun, hosts, { role }) => hosts.forEach((host) => role?.left.add(host)),
    },
    end_batch: {
      endsPlay: true,
      message: () => 'ending batch',
      run: (playRun) => end(playRun, playRun.hosts.batch),
    },
    end_play: {
      endsPlay: true,
      message: () => 'ending play',
      run(playRun) {
        end(playRun, playRun.hosts.batch);
        playRun.isOver = true;
      },
    },
    clear_facts: {
      run({ hosts, run }) {
        for (const host of hosts.batch) {
          host.facts = new Facts();
          run.factCache?.forget(host);
        }
      },
    },
    clear_host_errors: {
      run(playRun, hosts) {
        for (const host of playRun.hosts.batch.filter((each) => each.failed || each.unreachable)) {
          // One that is still here, in an `always` section, goes on. The others are back for the
          // next play.
          (hosts.includes(host) ? playRun.cleared : playRun.ended).add(host);
          host.failed = host.unreachable = false;
        }
        playRun.isAborted = false;
      },
    },
    refresh_inventory: {
      run({ site, run }) {
        site.files.forget();
        run.rebuildInventory();
      },
    },
    // Tasks of another user then start afresh, with that user's present groups.
    reset_connection: { run: ({ run }) => run.closeWorkers() },
  }),
);

/** A `meta` task's name and action. It throws where there is none such. */
export function metaActionOf({ argument, context, position }: TaskNode): [string, MetaAction] {
  const name = str(
    argument instanceof Dict ? (argument.get('_raw_params') ?? argument) : argument,
  ).trim();
  const action = ACTIONS.get(name);
  if (!action)
    throw new KedgeError(`invalid meta action requested: ${name}`, {
      position,
      hint: suggest(name, ACTIONS.keys()),
    });
  if (context.isHandler && ['flush_handlers', 'end_role'].includes(name)) {
    throw new KedgeError(`${name} cannot be used as a handler`, { position });
  }
  return [name, action];
}

/**
 * A play that always ends before a flush never means to run those handlers, so they are not owed.
 */
function isAlwaysReached({ play }: PlayRun, task: TaskNode): boolean {
  return !task.context.keywords.when && play.sections.some((section) => section.includes(task));
}

/** A `meta` task. It steers the run, and is in no count. */
export async function runMeta(
  playRun: PlayRun,
  task: TaskNode,
  hosts: HostState[],
  nesting: Nesting,
): Promise<Failures> {
  const { site } = playRun;
  const [name, action] = metaActionOf(task);
  if (name === 'end_role' && !nesting.role)
    throw new KedgeError("Cannot execute 'end_role' from outside of a role", {
      position: task.position,
    });
  const chosen = (action.perHost ? hosts : hosts.slice(0, 1)).filter((host) => {
    const info = announce(playRun, task, host);
    const templar = new Templar(playRun.scopeFor(task.context, host));
    const isSkipped =
      name !== 'noop' &&
      firstFalse(templar, task.context.keywords.when, task.position) !== undefined;
    const outcome = name === 'end_host' ? `continuing execution for ${host.name}` : 'skipping';
    const message = isSkipped
      ? `${name} conditional evaluated to False, ${outcome}`
      : (action.message?.(host.name) ?? name);
    if (site.verbosity > 1)
      site.emit({ type: 'notice', level: 'info', message: `META: ${message}` });
    if (isSkipped) {
      const result = toDict({ msg: name, skip_reason: message });
      const skip = {
        task: info,
        host: host.name,
        status: 'skipped',
        result,
        alwaysShown: false,
      } as const;
      site.emit({ type: 'task_end', ...skip, looped: false, durationMs: 0 });
    }
    return !isSkipped;
  });
  if (action.endsPlay && isAlwaysReached(playRun, task))
    for (const host of hosts) playRun.notifications.dropDue(host);
  return (
    (chosen.length > 0
      ? await action.run(playRun, action.perHost ? chosen : hosts, nesting)
      : undefined) ?? []
  );
}
