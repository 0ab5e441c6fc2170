// What a repository's JavaScript and TypeScript plugins import from 'kedge/plugin'. Its types are
// published.
export type { Actor } from '../../host/actor.ts';
export { lstatOf, readBytes, readText, statOf } from '../../host/files.ts';
export type { Reversal, Undo } from '../../host/undo.ts';
export type { Call, Filter, Lookup, Test } from '../../template/plugin.ts';
export { plain, REQUIRED, withParameters } from '../../template/plugin.ts';
export { equals, truthy } from '../../values/compare.ts';
export { toDict, toJson, toValue, type Fields } from '../../values/convert.ts';
export { Dict } from '../../values/dict.ts';
export { KedgeError } from '../../values/errors.ts';
export { str } from '../../values/repr.ts';
export { Float, Undefined, type Value } from '../../values/value.ts';
export { runCommand } from '../kit/commands.ts';
export { ModuleFailure } from '../kit/failure.ts';
export { FILE_OPTIONS, WRITE_OPTIONS } from '../kit/file-options.ts';
export {
  ensureAbsent,
  ensureAttributes,
  ensureDirectory,
  ensureFile,
  ensureLink,
  fileFields,
} from '../kit/files.ts';
export { defineModule, type Plan, type SyncPlan } from '../kit/module.ts';
export type { Task } from '../kit/task.ts';
export { stateIs, type ModuleTraits } from '../kit/traits.ts';
export { readTextFile, TextFile } from '../kit/text-file.ts';
