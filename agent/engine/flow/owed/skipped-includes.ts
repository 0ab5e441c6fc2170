// Finds owed handlers that are in a role or file which this run has not included.
import { DYNAMIC_INCLUDES, includeArguments } from '../../../playbook/plays/includes.ts';
import {
  tasksOf,
  type DynamicInclude,
  type Node,
  type TaskNode,
} from '../../../playbook/plays/model.ts';
import { Templar } from '../../../template/templar.ts';
import { toValue } from '../../../values/convert.ts';
import { Dict } from '../../../values/dict.ts';
import { KedgeError } from '../../../values/errors.ts';
import { Unsafe } from '../../../values/value.ts';
import { toWire } from '../../../values/wire.ts';
import { HostState } from '../../host-state.ts';
import type { OwedHandler, OwedInclude } from '../../run-types.ts';
import { renderOptions } from '../../task/arguments.ts';
import { loopItems } from '../../task/loop.ts';
import { loadInclude } from '../includes.ts';
import type { PlayRun } from '../play-run.ts';
import { includeMark, itemMark } from './marks.ts';

/** The play, entered again with one more include loaded. */
export interface Reentry {
  playRun: PlayRun;
  nodes: Node[];
  /** The owed handlers that it is to run. */
  records: OwedHandler[];
}

/** An include that is skipped may be for another system, and use what this one lacks. */
function unlessBroken<Item>(work: () => Item[]): Item[] {
  try {
    return work();
  } catch (error) {
    if (error instanceof KedgeError) return [];
    throw error;
  }
}

/** Loads all that a play could include on a host, whatever the conditions say. */
class IncludeSearch {
  readonly reentries: Reentry[] = [];
  private readonly seen = new Set<string>();

  constructor(
    private readonly main: PlayRun,
    private readonly host: HostState,
    /** The includes that once led to the handlers. */
    private readonly trail: readonly OwedInclude[],
  ) {
    this.search(main.play.sections.flat());
  }

  private search(nodes: readonly Node[]): void {
    for (const task of tasksOf(nodes).filter(({ builtin }) => DYNAMIC_INCLUDES.has(builtin))) {
      if (task.context.includedBy?.some((outer) => outer.task.source === task.source)) continue;
      for (const include of this.turnsOf(task)) {
        for (const reentry of unlessBroken(() => [this.load(include)])) {
          if (reentry.playRun.contents.handlers.length > this.main.play.contents.handlers.length) {
            this.reentries.push(reentry);
          }
          this.search(reentry.nodes);
        }
      }
    }
  }

  private load(include: DynamicInclude): Reentry {
    const records: OwedHandler[] = [];
    const playRun = this.main.reenter(standInFor(this.host), records);
    return { playRun, records, nodes: loadInclude(playRun, include).nodes };
  }

  private turnsOf(task: TaskNode): DynamicInclude[] {
    const scope = this.main.scopeFor(task.context, this.host);
    const items = (): Dict[] =>
      unlessBroken(() =>
        (task.loop ? loopItems(task, task.loop, scope) : []).map(({ variables }) => variables),
      );
    const turn = (loopVariables: Dict | undefined): DynamicInclude[] =>
      unlessBroken(() => {
        const templar = new Templar(loopVariables ? scope.with(loopVariables) : scope);
        return [
          { task, loopVariables, args: renderOptions(includeArguments(task).options, templar) },
        ];
      });
    const known = this.trail.filter((step) => step.task === includeMark(task));
    if (known.length === 0)
      return (task.loop ? items().flatMap(turn) : turn(undefined)).filter((each) =>
        this.isNew(each),
      );
    return known.flatMap(({ options, loop, item }) => {
      const loopVariables =
        items().find((variables) => itemMark(variables) === item) ?? storedVariables(loop);
      const args = toValue(options);
      return args instanceof Dict ? [{ task, loopVariables, args }] : turn(loopVariables);
    });
  }

  private isNew({ task, args }: DynamicInclude): boolean {
    const key = toWire([task.position, args]);
    if (this.seen.has(key)) return false;
    this.seen.add(key);
    return true;
  }
}

function storedVariables(loop: OwedInclude['loop']): Dict | undefined {
  const variables = toValue(loop);
  if (!(variables instanceof Dict)) return undefined;
  return new Dict(variables.entries().map(([name, value]) => [name, new Unsafe(value)]));
}

/** A copy of the host, so that the rest of the run does not see what the skipped tasks set. */
function standInFor(host: HostState): HostState {
  const standIn = new HostState(host.name);
  standIn.facts = host.facts;
  standIn.includedVariables.update(host.includedVariables);
  standIn.setVariables.update(host.setVariables);
  return standIn;
}

/**
 * Finds the includes that have the handlers of these records: by id, or else by name.
 * @param isInPlay asked of each record before its name is sought in the includes
 */
export function reentriesFor(
  playRun: PlayRun,
  host: HostState,
  records: readonly OwedHandler[],
  isInPlay: (record: OwedHandler) => boolean,
): Reentry[] {
  const searches = new Map<string, Reentry[]>();
  for (const record of records) {
    const trail = JSON.stringify(record.includes ?? []);
    const reentries =
      searches.get(trail) ?? new IncludeSearch(playRun, host, record.includes ?? []).reentries;
    searches.set(trail, reentries);
    const exact = reentries.find((reentry) => reentry.playRun.owed.ids().find(record.handler));
    if (!exact && isInPlay(record)) continue;
    const reentry =
      exact ?? reentries.find((each) => each.playRun.owed.ids().findByName(record.name).length > 0);
    reentry?.records.push(record);
  }
  return [...searches.values()].flat().filter((reentry) => reentry.records.length > 0);
}
