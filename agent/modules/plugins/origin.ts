import type { Module } from '../kit/module.ts';
import { pluginCommand } from './program-command.ts';
import { programModule } from './program.ts';
import { scriptModule } from './script.ts';

/**
 * Where a module that is not kedge's own comes from. It is plain data, so another process can load
 * it again.
 */
export type ModuleOrigin =
  | {
      kind: 'program';
      name: string;
      path: string;
      /** Its Python name, if it is in a collection. */
      qualified: string | undefined;
      /**
       * The folders that hold an `ansible_collections` folder, and the repository's `module_utils`
       * folders.
       */
      collections: string[];
      moduleUtils: string[];
    }
  | { kind: 'script'; name: string; path: string; source: string }
  | { kind: 'plugin-command' };

export function moduleFrom(origin: ModuleOrigin): Module {
  if (origin.kind === 'plugin-command') return pluginCommand;
  if (origin.kind === 'program') return programModule(origin);
  return scriptModule(origin);
}
