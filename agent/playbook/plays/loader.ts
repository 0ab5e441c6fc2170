import type { Value } from '../../values/value.ts';
import type { AnsibleConfig } from '../config/config.ts';
import type { DataFiles } from '../data-files.ts';
import type { PluginPaths } from '../plugins/plugin-paths.ts';
import type { Context, PlayContents, PlayHead } from './model.ts';

/** What loading playbooks needs from the run. */
export interface Library {
  readonly config: AnsibleConfig;
  readonly files: DataFiles;
  readonly rolesPath: readonly string[];
  readonly pluginPaths: PluginPaths;
  /**
   * Renders with the variables that are known before any host is: the play's, its roles' and the
   * extra ones.
   */
  renderStatic(raw: Value, play: PlayHead, contents: PlayContents, context: Context): Value;
  warn(message: string): void;
  deprecate(message: string): void;
}

/** The play that tasks and roles are being loaded for. */
export interface Loader {
  readonly library: Library;
  readonly play: PlayHead;
  readonly contents: PlayContents;
}
