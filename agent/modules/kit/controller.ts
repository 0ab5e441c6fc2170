import type { TemplateSettings } from '../../template/settings.ts';
import type { Templar } from '../../template/templar.ts';
import type { Fields } from '../../values/convert.ts';
import type { Dict } from '../../values/dict.ts';
import type { Value } from '../../values/value.ts';

export type { TemplateSettings };

/** `included` is the level of `include_vars`, `set` that of `set_fact`. Facts are never evaluated. */
export type VariableLevel = 'facts' | 'included' | 'set';

/** What a module may ask of the run, before it turns to the host. */
export interface Controller {
  /** The task's arguments, rendered but not validated. */
  readonly args: Dict;
  readonly checkMode: boolean;
  readonly verbosity: number;
  /** The task has `no_log`. */
  readonly isSecret: boolean;
  /** The task runs as another user than kedge's own. */
  readonly isAnotherUser: boolean;
  /** The inventory name of the host that the task is for. */
  readonly hostName: string;
  /** Renders with the task's variables. */
  readonly templar: Templar;
  /** Aborted when the task's time is up. */
  readonly signal: AbortSignal | undefined;
  /** What `set_stats` has gathered, by host name or "_run". */
  readonly customStats: Dict;
  /** A rendered variable, or undefined if there is none of that name. */
  variable(name: string): Value | undefined;
  /** An Ansible setting by its documented name. */
  setting(name: string): Value | undefined;
  /** Finds a file or folder of the repository on the search path. It fails with the places that it tried. */
  findFile(folder: 'files' | 'templates' | 'vars', name: string): string;
  /** A repository file's bytes, decrypted if it is a vault. */
  readFile(path: string): Buffer;
  /**
   * A path at which `plan` can read a repository file or folder until the task ends. That is the path itself, unless
   * it holds a vault to decrypt or the task runs as another user: then a private copy with the same name and modes.
   */
  stage(path: string, options?: { decrypt?: boolean }): string;
  /**
   * Renders a template file, with `ansible_managed` and the `template_*` variables.
   * @param name the file as the task names it, for `template_path`
   */
  renderTemplate(
    path: string,
    settings: TemplateSettings,
    destination: string,
    name?: string,
  ): string;
  /** Runs another module as part of this task, and gives its result, failed or not. */
  runModule(name: string, args: Dict | Fields): Promise<Dict>;
  /** A repository file of variables, unrendered. */
  readVariables(path: string): Dict;
  /** Whether an option was made from the host's data, and so must not be evaluated. */
  isTainted(option: string): boolean;
  /** Sets unrendered variables for the host, if the task succeeds. */
  setVariables(level: VariableLevel, values: Dict): void;
  /** These two say whether that changed the inventory. */
  addHost(name: string, groups: string[], variables: Dict): boolean;
  addToGroup(group: string, parents: string[]): boolean;
  /** Has the console print the task's result, as it does for `debug`. */
  showResult(): void;
  say(message: string): void;
  warn(message: string): void;
}
