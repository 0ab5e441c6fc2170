import { tasksOf, type Node, type TaskNode } from '../../playbook/plays/model.ts';
import { isTemplate } from '../../template/templar.ts';
import { behaves } from '../../values/behaviours.ts';
import { toList } from '../../values/convert.ts';
import { KedgeError } from '../../values/errors.ts';
import { str } from '../../values/repr.ts';
import type { PlayRun } from './play-run.ts';

export interface Handler {
  /** Another use of its role may put its own copy here. */
  task: TaskNode;
  /** Rendered. */
  name: string | undefined;
}

/** Each block of a file, and each row of handlers between the blocks. */
function groupsOf(file: readonly Node[]): TaskNode[][] {
  const groups: TaskNode[][] = [[]];
  for (const node of file) {
    if (node.kind === 'task') groups.at(-1)?.push(node);
    else groups.push(tasksOf([node]), []);
  }
  return groups;
}

function isOfDependency({ context: { roles } }: TaskNode): boolean {
  const parent = roles.at(-2);
  const role = roles.at(-1);
  return role !== undefined && parent !== undefined && parent.dependencies.includes(role);
}

function onePerName(listeners: readonly Handler[]): Handler[] {
  return [...new Map(listeners.map((handler) => [handler.name ?? handler, handler])).values()];
}

/** A play's handlers, by each name and topic that notifies them. It grows as roles are included. */
export class HandlerIndex {
  private readonly inOrder: Handler[] = [];
  private readonly named = new Map<string, Handler>();
  /** Of listeners with one name, the one that counts comes last. */
  private readonly listening = new Map<string, Set<Handler>>();
  /** The handlers of roles, by the role's identity and their index in it. */
  private readonly ofRoles = new Map<string, Handler>();
  private indexedFiles = 0;

  constructor(private readonly playRun: PlayRun) {}

  /** In the order in which they run. */
  all(): readonly Handler[] {
    this.catchUp();
    return this.inOrder;
  }

  /** The handler of that name, and all that listen to it. */
  find(name: string): Handler[] {
    this.catchUp();
    const named = this.named.get(name);
    const listeners = [...(this.listening.get(name) ?? [])];
    const heard = behaves('oneListenerPerName') ? onePerName(listeners) : listeners;
    return named && !heard.includes(named) ? [named, ...heard] : heard;
  }

  names(): string[] {
    this.catchUp();
    return [...this.named.keys(), ...this.listening.keys()];
  }

  private catchUp(): void {
    const { handlers } = this.playRun.contents;
    for (; this.indexedFiles < handlers.length; this.indexedFiles++)
      this.addFile(handlers[this.indexedFiles] ?? []);
  }

  /** Of handlers with one name, that of the last group counts, and within a group the first. */
  private addFile(file: readonly Node[]): void {
    let index = 0;
    for (const group of groupsOf(file)) {
      const handlers = group.map((task) => this.handlerFor(task, index++));
      for (const handler of handlers.reverse()) this.register(handler);
    }
  }

  /**
   * Equal uses of a role may share their handlers. Those take the last use's context, or a
   * dependency's first.
   */
  private handlerFor(task: TaskNode, index: number): Handler {
    const role = behaves('handlersPerRoleUse') ? undefined : task.context.roles.at(-1);
    const key = role && `${index} ${role.name} ${role.identity}`;
    const shared = key === undefined ? undefined : this.ofRoles.get(key);
    if (shared && isOfDependency(task)) return shared;
    const handler = { task, name: this.nameOf(task) };
    // Under another name it is another handler: the name may be made from the item of an outer
    // loop.
    if (shared && shared.name === handler.name) return Object.assign(shared, handler);
    if (key !== undefined) this.ofRoles.set(key, handler);
    this.inOrder.push(handler);
    return handler;
  }

  private register(handler: Handler): void {
    const { task, name } = handler;
    const role = task.context.roles.at(-1);
    const prefixes = ['', ...(role ? [`${role.name} : `, `${role.fullName} : `] : [])];
    if (name !== undefined) for (const prefix of prefixes) this.named.set(prefix + name, handler);
    for (const topic of toList(task.source.get('listen')).map(str)) {
      this.listening.set(topic, (this.listening.get(topic) ?? new Set<Handler>()).add(handler));
    }
  }

  private nameOf({ name, context, source }: TaskNode): string | undefined {
    if (name === undefined || !isTemplate(name)) return name;
    const { site, play, contents } = this.playRun;
    try {
      return str(site.renderStatic(name, play, contents, context));
    } catch (error) {
      if (!(error instanceof KedgeError)) throw error;
      if (!source.has('listen')) {
        site.warn(
          `Handler '${name}' is unusable because it has no listen topics and the name could not be templated ` +
            `(host-specific variables are not supported in handler names). The error: ${error.message}`,
        );
      }
      return undefined;
    }
  }
}
