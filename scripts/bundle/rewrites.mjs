// Changes to the text that esbuild writes. Each checks its own result, so that an esbuild which
// writes something else fails the build, and does not quietly make kedge slower.

function mustNotMatch(text, pattern, rewrite) {
  const [left] = pattern.exec(text) ?? [];
  if (left === undefined) return text;
  throw new Error(`The rewrite ${rewrite} no longer fits esbuild's output, which has: ${left}`);
}

function replaceOrFail(text, pattern, replacement, rewrite) {
  if (text.search(pattern) >= 0) return text.replace(pattern, replacement);
  throw new Error(`The rewrite ${rewrite} no longer fits esbuild's output, which lacks ${pattern}`);
}

const ON_FIRST_USE = `function __onFirstUse(load) {
  return new Proxy({}, { get: (_, name) => load()[name] });
}\n`;

/** The names that the linker gives to the files of other parts, and Node's own modules. */
const ELSEWHERE = String.raw`require\("(?:\w+#\d+|node:[\w/]+)"\)`;
const NAMED_IMPORT = new RegExp(
  String.raw`\b(import_\w+) = (${ELSEWHERE}|__toESM\(${ELSEWHERE}(?:, 1)?\));`,
  'g',
);

/**
 * An import of another part, or of one of Node's modules, loads it when an export is first used.
 * Until then its variable holds a stub, which replaces itself. `import * as` loads at once.
 * @param mustMatch whether the part is known to have such an import
 */
export function withImportsOnFirstUse(text, mustMatch) {
  if (!mustMatch && text.search(NAMED_IMPORT) < 0) return text;
  const stub = '$1 = __onFirstUse(() => $1 = $2);';
  const lazy = replaceOrFail(text, NAMED_IMPORT, stub, 'withImportsOnFirstUse');
  const eager = new RegExp(String.raw`(?<!=> )\bimport_\w+ = (?:__toESM\()?${ELSEWHERE}`);
  return mustNotMatch(lazy, eager, 'withImportsOnFirstUse') + ON_FIRST_USE;
}

const EXPORTS_ON_DEMAND = `var __toCommonJS = (list) =>
  list.__made ??=
    typeof list === "function" ? __withExports(list()) : __copyProps(__withExports({}), list);
var __withExports = (all, made = { __esModule: true }) => (__export(made, all), made);`;

const EXPORT_LIST = /^var (\w+) = \{\};\n__export\(\1, (\{[^}]*\})\);$/gm;

/**
 * esbuild lists every file's exports at the start, and copies them at each `require`. This lists
 * them once, when they are first asked for.
 * @param mustMatch whether the part is known to have a file with exports
 */
export function withExportsOnDemand(text, mustMatch) {
  if (!mustMatch && !/^__export\(/m.test(text)) return text;
  const uses = (pattern) => text.split(pattern).length - 1;
  const isOnlyRequired = (name) =>
    uses(new RegExp(`\\b${name}\\b`)) === 2 + uses(`__toCommonJS(${name})`);
  const onDemand = (whole, name, list) =>
    isOnlyRequired(name) ? `var ${name} = () => (${list});` : whole;
  const listed = replaceOrFail(text, EXPORT_LIST, onDemand, 'withExportsOnDemand');
  const helper = /^var __toCommonJS = .*;$/m;
  return replaceOrFail(listed, helper, EXPORTS_ON_DEMAND, 'withExportsOnDemand');
}

/** esbuild names the method that wraps a file after the file's path, which only takes room. */
export function withoutFileNames(text) {
  const named = /(= __(?:esm|commonJS)\(\{)\s*"[^"]*"/g;
  const unnamed = replaceOrFail(text, named, '$1_', 'withoutFileNames');
  return mustNotMatch(unnamed, /= __(?:esm|commonJS)\((?!\{_).*/, 'withoutFileNames');
}
