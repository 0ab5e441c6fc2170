// Old debts whose handlers are in a role that this run has not included.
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
export interface Errand {
  playRun: PlayRun;
  nodes: Node[];
  /** Those that it is to pay. */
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
  readonly errands: Errand[] = [];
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
        for (const errand of unlessBroken(() => [this.load(include)])) {
          if (errand.playRun.contents.handlers.length > this.main.play.contents.handlers.length) {
            this.errands.push(errand);
          }
          this.search(errand.nodes);
        }
      }
    }
  }

  private load(include: DynamicInclude): Errand {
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
    return !this.seen.has(key) && Boolean(this.seen.add(key));
  }
}

function storedVariables(loop: OwedInclude['loop']): Dict | undefined {
  const variables = toValue(loop);
  if (!(variables instanceof Dict)) return undefined;
  return new Dict(variables.entries().map(([name, value]) => [name, new Unsafe(value)]));
}

/** What an errand's tasks set is not for the rest of the run to see, which has skipped them. */
function standInFor(host: HostState): HostState {
  const standIn = new HostState(host.name);
  standIn.facts = host.facts;
  standIn.includedVariables.update(host.includedVariables);
  standIn.setVariables.update(host.setVariables);
  return standIn;
}

/**
 * Finds the errands that can pay these records: by the handler itself, or else by its name.
 * @param isPaidHere asked of each record before its name is sought in the includes
 */
export function errandsFor(
  playRun: PlayRun,
  host: HostState,
  records: readonly OwedHandler[],
  isPaidHere: (record: OwedHandler) => boolean,
): Errand[] {
  const searches = new Map<string, Errand[]>();
  for (const record of records) {
    const trail = JSON.stringify(record.includes ?? []);
    const errands =
      searches.get(trail) ?? new IncludeSearch(playRun, host, record.includes ?? []).errands;
    searches.set(trail, errands);
    const exact = errands.find((errand) => errand.playRun.debts.ids().find(record.handler));
    if (!exact && isPaidHere(record)) continue;
    const errand =
      exact ?? errands.find((each) => each.playRun.debts.ids().findByName(record.name).length > 0);
    errand?.records.push(record);
  }
  return [...searches.values()].flat().filter((errand) => errand.records.length > 0);
}
