import type { Module } from '../kit/module.ts';

/** Where a module that is not kedge's own comes from. It is plain data, so another process can load it again. */
export type ModuleOrigin =
  | {
      kind: 'program';
      name: string;
      path: string;
      /** Its Python name, if it is in a collection. */
      qualified: string | undefined;
      /** The folders that hold an `ansible_collections` folder, and the repository's `module_utils` folders. */
      collections: string[];
      moduleUtils: string[];
    }
  | { kind: 'script'; name: string; path: string; source: string }
  | { kind: 'plugin-command' };

export function moduleFrom(origin: ModuleOrigin): Module {
  if (origin.kind === 'plugin-command')
    return (require('./program-command.ts') as typeof import('./program-command.ts')).pluginCommand;
  if (origin.kind === 'program')
    return (require('./program.ts') as typeof import('./program.ts')).programModule(origin);
  return (require('./script.ts') as typeof import('./script.ts')).scriptModule(origin);
}
