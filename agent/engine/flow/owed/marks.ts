// The ids by which a stored record names a play, a handler and a task, so that a later run finds
// them, also in another commit. They are hashes, because the file may be a vault.
import type { DynamicInclude, Play, TaskNode } from '../../../playbook/plays/model.ts';
import { oncePer } from '../../../values/once.ts';
import type { Dict } from '../../../values/dict.ts';
import { str } from '../../../values/repr.ts';
import { MASK, withoutSecrets } from '../../../values/secrets.ts';
import { stableHash } from '../../../values/stable-hash.ts';
import { Unsafe, type Value } from '../../../values/value.ts';
import { toWire } from '../../../values/wire.ts';
import type { OwedHandler } from '../../run-types.ts';
import type { Site } from '../../site.ts';
import type { Handler, HandlerIndex } from '../handler-search.ts';

function hash(...parts: unknown[]): string {
  return stableHash(toWire(parts)).toString(36);
}

const roleOf = (task: TaskNode): string | undefined => task.context.roles.at(-1)?.fullName;

/**
 * Identifies a task that notifies or includes. A change of a module's options leaves it the same.
 */
export const taskMark = oncePer((task: TaskNode): string =>
  hash(
    roleOf(task),
    task.name ?? task.builtin,
    task.context.keywords.notify?.at(-1) ?? task.argument,
  ),
);

/**
 * The places of tasks in one host's run of a play. A place is a task's mark and a count, since a
 * file may be included many times.
 */
export class Places {
  private readonly turns = new Map<string, number>();
  private readonly places = new WeakMap<TaskNode, string>();

  reach(task: TaskNode): void {
    const mark = taskMark(task);
    const turn = this.turns.get(mark) ?? 0;
    this.turns.set(mark, turn + 1);
    this.places.set(task, `${mark}.${turn}`);
  }

  of(task: TaskNode): string {
    return this.places.get(task) ?? '';
  }

  /** Those of the includes around a task, and then its own. */
  around(task: TaskNode): string[] {
    const includes = task.context.includedBy?.map((include) => include.task) ?? [];
    return [...includes, task].map((each) => this.of(each));
  }
}

export function includeMark({ builtin, argument }: TaskNode): string {
  return hash(builtin, argument);
}

export function unwrapped(value: Value | undefined): Value | undefined {
  return value instanceof Unsafe ? value.value : value;
}

/** Stands for the item in a loop's variables, or in one of its results. */
export function itemMark(fields: Dict | undefined): string | undefined {
  const name = unwrapped(fields?.get('ansible_loop_var'));
  const item = name === undefined ? undefined : unwrapped(fields?.get(name));
  return item === undefined ? undefined : hash(withoutSecrets(str(item)));
}

function handlerMark({ task }: Handler): string {
  const turnOf = (include: DynamicInclude): unknown => [
    includeMark(include.task),
    include.task.source.get('vars'),
    itemMark(include.loopVariables),
  ];
  const written = task.name ?? [task.builtin, task.source.get('listen')];
  return hash(roleOf(task), written, task.context.includedBy?.map(turnOf));
}

/** A play's handlers by id. Those that are written alike are numbered. */
export class HandlerIds {
  private readonly ids = new Map<Handler, string>();
  private readonly handlers = new Map<string, Handler>();
  private readonly counts = new Map<string, number>();

  constructor(private readonly index: HandlerIndex) {}

  idOf(handler: Handler): string {
    this.catchUp();
    return this.ids.get(handler) ?? '';
  }

  find(id: string | undefined): Handler | undefined {
    this.catchUp();
    return this.handlers.get(id ?? '');
  }

  /** The handlers that a stored name notifies. Secrets are masked in it. */
  findByName(stored: string): Handler[] {
    const found = this.index.find(stored);
    if (found.length > 0 || !stored.includes(MASK)) return found;
    const names = this.index.names().filter((name) => withoutSecrets(name) === stored);
    return names.flatMap((name) => this.index.find(name));
  }

  private catchUp(): void {
    for (const handler of this.index.all().slice(this.ids.size)) {
      const mark = handlerMark(handler);
      const count = this.counts.get(mark) ?? 0;
      this.counts.set(mark, count + 1);
      this.ids.set(handler, `${mark}.${count}`);
      this.handlers.set(`${mark}.${count}`, handler);
    }
  }
}

const headOf = oncePer(({ source, vars }: Play): string =>
  hash(vars, ...['hosts', 'vars_files', 'roles'].map((key) => source.get(key))),
);

const allPlays = (site: Site): Play[] => site.playbooks.flatMap(({ plays }) => plays);

export function namesakeOf(site: Site, play: Play): NonNullable<OwedHandler['namesake']> {
  const namesakes = allPlays(site).filter(({ name }) => name === play.name);
  return { head: headOf(play), index: namesakes.indexOf(play), count: namesakes.length };
}

/**
 * The play that a record belongs to, or all that it may belong to. If its play was renamed, that is
 * any play.
 */
export function playsOf(site: Site, { play: stored, namesake }: OwedHandler): Play[] {
  const all = allPlays(site);
  const named = all.filter(
    ({ name }) => name === stored || (stored.includes(MASK) && withoutSecrets(name) === stored),
  );
  const possible = named.length > 0 ? named : all;
  const alike = possible.filter((play) => headOf(play) === namesake?.head);
  const likely = alike.length > 0 ? alike : possible;
  const counted = namesake?.count === named.length ? named[namesake.index] : undefined;
  return counted && likely.includes(counted) ? [counted] : likely;
}
