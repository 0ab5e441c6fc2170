// Which part of the bundle each file goes into. A process reads only the parts that it uses.
import { ON_DEMAND } from './on-demand.mjs';

export const MAIN = 'agent/cli/main.ts';

/** What every command needs, to read its flags. */
const MAIN_FILES =
  /^agent\/(cli\/(main|catalog\.generated|command|flags|link-names)|values\/(errors|suggest))\.ts$/;

/** With what they import, these make up the part that is enough for a plain run. */
const RUN_COMMANDS = /^agent\/cli\/commands\/(pull|apply)\.ts$/;
const COMMON_MODULES = `apt assert command copy debug fail file gather_facts group include_vars
  lineinfile package service set_fact setup shell stat systemd template user`.split(/\s+/);

/** Libraries that their importers seldom call. Any other shares a part with its importers. */
const RARELY_CALLED = `basic-ftp bcryptjs character-entities-html4 csv-parse diff
  fastest-levenshtein smol-toml sucrase`.split(/\s+/);

export function packageOf(path) {
  return /^.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(path)?.[1];
}

function startsRun(path) {
  const module = /^agent\/modules\/(?!kit|plugins)\w+\/(\w+)\.ts$/.exec(path)?.[1];
  return RUN_COMMANDS.test(path) || COMMON_MODULES.includes(module);
}

function importsOf(inputs, path) {
  return inputs[path].imports
    .filter(({ kind, external }) => kind === 'import-statement' && !external)
    .map((imported) => imported.path);
}

function filesOfRun(inputs) {
  const paths = Object.keys(inputs);
  const stale = ON_DEMAND.filter((prefix) => !paths.some((path) => path.startsWith(prefix)));
  if (stale.length > 0) throw new Error(`on-demand.mjs names what is gone: ${stale.join(', ')}`);
  const staysOut = (path) => packageOf(path) || ON_DEMAND.some((each) => path.startsWith(each));
  const found = new Set(paths.filter(startsRun));
  for (const path of found) {
    for (const imported of importsOf(inputs, path)) if (!staysOut(imported)) found.add(imported);
  }
  return found;
}

/** A file that imports a library goes with it, so that only what it uses of the library is kept. */
function homeOf(inputs, path) {
  const libraries = importsOf(inputs, path).map(packageOf);
  const library =
    packageOf(path) ?? libraries.find((name) => name && !RARELY_CALLED.includes(name));
  const folder = path.split('/').slice(1, -1).slice(0, 2).join('/');
  return (library ?? folder).replace(/\W+/g, '_');
}

/** @param inputs esbuild's account of every file and its imports */
export function partsOf(inputs) {
  const run = filesOfRun(inputs);
  return (path) => {
    if (MAIN_FILES.test(path)) return 'main';
    return run.has(path) ? 'run' : homeOf(inputs, path);
  };
}
