import type { Fields } from '../../values/convert.ts';
import type { Dict } from '../../values/dict.ts';
import type { Value } from '../../values/value.ts';

/** How a template file is read. The names are the `template` module's. */
export interface TemplateSettings {
  block_start_string?: string;
  block_end_string?: string;
  variable_start_string?: string;
  variable_end_string?: string;
  comment_start_string?: string;
  comment_end_string?: string;
  trim_blocks?: boolean;
  lstrip_blocks?: boolean;
  newline_sequence?: string;
}

/** What a module may ask of the run, before it turns to the host. */
export interface Controller {
  /** The task's arguments, rendered but not validated. */
  readonly args: Dict;
  readonly checkMode: boolean;
  readonly verbosity: number;
  /** The inventory name of the host that the task is for. */
  readonly hostName: string;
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
  /** Renders a template file, with `ansible_managed` and the `template_*` variables. */
  renderTemplate(path: string, settings: TemplateSettings, destination: string): string;
  /** Runs another module as part of this task, and gives its result, failed or not. */
  runModule(name: string, args: Dict | Fields): Promise<Dict>;
  warn(message: string): void;
}
