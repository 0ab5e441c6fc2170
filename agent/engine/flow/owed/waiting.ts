import { tasksOf, type Play, type TaskNode } from '../../../playbook/plays/model.ts';
import { toList } from '../../../values/convert.ts';
import { oncePer } from '../../../values/once.ts';
import { str } from '../../../values/repr.ts';
import type { OwedHandler } from '../../run-types.ts';
import { taskMark } from './marks.ts';

/** As they are written. */
export function namesNotifiedBy({ context }: TaskNode): string[] {
  return toList(context.keywords.notify?.at(-1)).map(str);
}

/** Of the tasks that a play has before any is included: their marks, and the last that notifies each name. */
const outlineOf = oncePer((play: Play) => {
  const tasks = tasksOf(play.sections.flat());
  const lastNotifiers = new Map(tasks.flatMap((task) => namesNotifiedBy(task).map((name) => [name, task] as const)));
  return { marks: new Set(tasks.map(taskMark)), lastNotifiers };
});

/** The old debts of one host in one play, each until the play has come to where it is due. */
export class WaitingRecords {
  private readonly waiting: Set<OwedHandler>;
  private readonly groups = new Map<string | TaskNode, OwedHandler[]>();

  constructor(
    records: readonly OwedHandler[],
    play: Play,
    private readonly unclaimed: ReadonlySet<OwedHandler>,
  ) {
    this.waiting = new Set(records);
    for (const record of records) {
      const { marks, lastNotifiers } = outlineOf(play);
      const place = record.place ?? [];
      const isKnown = marks.has(place[0]?.split('.')[0] ?? '');
      // Where the task is gone, the last that notifies the same comes after every task that may mend something.
      const tasks = isKnown ? place : [lastNotifiers.get(record.name)];
      const handler = record.handler === undefined ? `name ${record.name}` : `handler ${record.handler}`;
      for (const key of [...tasks, handler]) if (key !== undefined) this.groupAt(key).push(record);
    }
  }

  all(): OwedHandler[] {
    return [...this.waiting];
  }

  /** Those that are due once a host is past this task. */
  behind(task: TaskNode, place: string): OwedHandler[] {
    return [...this.at(place), ...this.at(task)].filter((record) => this.waiting.has(record));
  }

  /** Those for this very handler. */
  forHandler(id: string): OwedHandler[] {
    return this.at(`handler ${id}`);
  }

  /** Those that have only a name. */
  forName(name: string): OwedHandler[] {
    return this.at(`name ${name}`);
  }

  remove(records: readonly OwedHandler[]): void {
    for (const record of records) this.waiting.delete(record);
  }

  restore(records: readonly OwedHandler[]): void {
    for (const record of records) this.waiting.add(record);
  }

  private at(key: string | TaskNode): OwedHandler[] {
    return this.groups.get(key)?.filter((record) => this.unclaimed.has(record)) ?? [];
  }

  private groupAt(key: string | TaskNode): OwedHandler[] {
    const group = this.groups.get(key) ?? [];
    this.groups.set(key, group);
    return group;
  }
}
