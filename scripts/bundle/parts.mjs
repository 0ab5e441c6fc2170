// Which part of the bundle each file goes into. A process reads and compiles only the parts that it comes to use.
export const MAIN = 'agent/cli/main.ts';

/** With all that they import, these make up the part that is enough for a plain run. */
const RUN_COMMANDS = /^agent\/cli\/commands\/(pull|apply)\.ts$/;
const COMMON_MODULES =
  /^agent\/modules\/(?!kit|plugins)\w+\/(apt|assert|command|copy|debug|fail|file|gather_facts|group|include_vars|lineinfile|package|service|set_fact|setup|shell|stat|systemd|template|user)\.ts$/;

export function packageOf(path) {
  return /^.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(path)?.[1];
}

function eagerImports(inputs, path) {
  return inputs[path].imports.filter(
    ({ kind, external }) => kind === 'import-statement' && !external,
  );
}

function withEagerImports(inputs, starts) {
  const found = new Set(starts);
  for (const path of found)
    for (const imported of eagerImports(inputs, path)) found.add(imported.path);
  return found;
}

/** A file that imports a library goes with it, so that only what it uses of the library is kept. */
function homeOf(inputs, path) {
  const library = [{ path }, ...eagerImports(inputs, path)]
    .map((each) => packageOf(each.path))
    .find(Boolean);
  return (library ?? path.split('/').slice(1, -1).slice(0, 2).join('/')).replace(/\W+/g, '_');
}

/** @param inputs esbuild's account of every file and its imports */
export function partsOf(inputs) {
  const startsOfRun = Object.keys(inputs).filter(
    (path) => RUN_COMMANDS.test(path) || COMMON_MODULES.test(path),
  );
  const shared = [
    ['main', withEagerImports(inputs, [MAIN])],
    ['run', withEagerImports(inputs, startsOfRun)],
  ];
  return (path) => shared.find(([, paths]) => paths.has(path))?.[0] ?? homeOf(inputs, path);
}
