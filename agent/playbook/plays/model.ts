import type { Dict } from '../../values/dict.ts';
import type { Position } from '../../values/errors.ts';
import type { Value } from '../../values/value.ts';
import type { InheritedKeyword } from './keywords.ts';

/**
 * All that a task takes from the plays, roles, blocks and imports around it. Its values are
 * unrendered.
 */
export interface Context {
  /** Each keyword's values, from the outermost level to the innermost. */
  readonly keywords: Readonly<Partial<Record<InheritedKeyword, readonly Value[]>>>;
  readonly tags: readonly string[];
  /** The `vars` of blocks, imports and the task, lowest first. */
  readonly vars: readonly Dict[];
  /** The `vars` and loop variables of dynamic includes, which outrank facts. */
  readonly includeParams: readonly Dict[];
  /** The task's role, last, after the roles that depend on it or include it. */
  readonly roles: readonly Role[];
  /** The roles that include or import the task's role, nearest first. */
  readonly includingRoles: readonly Role[];
  /** The task files that lead here, nearest first. */
  readonly files: readonly string[];
  readonly isHandler: boolean;
  /** Inside a dynamic include. */
  readonly isDynamic: boolean;
  /** Those includes, outermost first. */
  readonly includedBy?: readonly DynamicInclude[];
}

/** One turn of an `include_tasks` or `include_role`. */
export interface DynamicInclude {
  readonly task: TaskNode;
  /** Its options, rendered. */
  readonly args: Dict;
  readonly loopVariables?: Dict;
  /** The `key=value` variables of the old `include`. */
  readonly includeParams?: Dict;
}

export interface TaskNode {
  readonly kind: 'task';
  readonly position: Position;
  /** The task as it was written, for the keywords that are its alone. */
  readonly source: Dict;
  readonly name: string | undefined;
  /** The module's name as written. It may be a template. */
  readonly action: string;
  /** The action without `ansible.builtin.` */
  readonly builtin: string;
  /** What stands after the module's name: a mapping, `key=value` text, or nothing. */
  readonly argument: Value;
  /** `loop`, or the lookup and terms of a `with_*`. */
  readonly loop: { readonly lookup?: string; readonly terms: Value } | undefined;
  /** With the task's own keywords. */
  readonly context: Context;
  /** Without them: what the tasks of a dynamic include inherit. */
  readonly outerContext: Context;
  /** Made by kedge, as the gathering of facts is. */
  readonly isImplicit?: boolean;
}

export interface BlockNode {
  readonly kind: 'block';
  readonly block: readonly Node[];
  readonly rescue: readonly Node[];
  readonly always: readonly Node[];
}

export interface RoleNode {
  readonly kind: 'role';
  readonly role: Role;
  readonly tasks: readonly Node[];
}

export type Node = TaskNode | BlockNode | RoleNode;

/** One use of a role. */
export interface RoleFolder {
  readonly path: string;
  /** The names in it, such as "tasks", when the role was loaded. */
  readonly parts: readonly string[];
}

export interface Role extends RoleFolder {
  readonly name: string;
  /** With its collection, if it has one. */
  readonly fullName: string;
  readonly collection: string | undefined;
  readonly defaults: Dict;
  /** Those of its vars folder. Before 2.15, the `vars` of this use are under them. */
  readonly vars: Dict;
  readonly params: Dict;
  readonly dependencies: readonly Role[];
  readonly allowDuplicates: boolean;
  /**
   * Whether the play sees its variables. Where an include or import does not say, the settings do.
   */
  readonly isPublic?: boolean;
  /** Equal for the uses that count as the same, of which a play runs only the first. */
  readonly identity: string;
  /** The keywords of this use. */
  readonly entry: Dict;
  readonly meta: Dict;
  readonly from: RoleFiles;
}

/** Files to read in place of each folder's main.yml. */
export type RoleFiles = Partial<Record<'tasks' | 'vars' | 'defaults' | 'handlers', string>>;

/**
 * What roles add to their play. It grows as the play is loaded, and again with each `include_role`.
 */
export interface PlayContents {
  /** The roles that the play names. It sees the variables of those that are not private. */
  readonly roles: Role[];
  /** The handlers, a list for each file that they come from, in the order in which they run. */
  readonly handlers: (readonly Node[])[];
}

/** A play's own settings, known before its tasks are loaded. */
export interface PlayHead {
  readonly position: Position;
  readonly source: Dict;
  readonly folder: string;
  readonly vars: Dict;
  readonly varsFiles: readonly Value[];
}

export interface Play extends PlayHead {
  /** Its name, or else its host pattern. Unrendered. */
  readonly name: string;
  readonly context: Context;
  readonly contents: PlayContents;
  /** pre_tasks, roles with tasks, and post_tasks. Handlers run after each. */
  readonly sections: readonly (readonly Node[])[];
}

export interface Playbook {
  /** As it was named on the command line. */
  readonly name: string;
  readonly path: string;
  readonly plays: readonly Play[];
}

export function childrenOf(node: BlockNode | RoleNode): readonly Node[] {
  return node.kind === 'role' ? node.tasks : [...node.block, ...node.rescue, ...node.always];
}

export function tasksOf(nodes: readonly Node[]): TaskNode[] {
  return nodes.flatMap((node) => (node.kind === 'task' ? [node] : tasksOf(childrenOf(node))));
}
