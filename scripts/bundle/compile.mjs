// One part of the bundle: a function that gives a table of the files which other parts import.
import { fileURLToPath } from 'node:url';
import { build, transform } from 'esbuild';
import { MAIN, packageOf } from './parts.mjs';
import { withExportsOnDemand, withImportsOnFirstUse, withoutFileNames } from './rewrites.mjs';

/** OpenPGP.js is under the LGPL, so it stays a file of its own, which a user can replace. */
export const SEPARATE = { name: 'openpgp', file: 'openpgp.js' };

const keepSeparate = {
  name: 'separate',
  setup: ({ onResolve }) =>
    onResolve({ filter: /^openpgp$/ }, () => ({ path: `./${SEPARATE.file}`, external: true })),
};

export const COMMON = {
  absWorkingDir: fileURLToPath(new URL('../..', import.meta.url)),
  bundle: true,
  platform: 'node',
  target: 'node20',
  format: 'cjs',
  preserveSymlinks: true,
  loader: { '.py': 'text' },
  // The entry compiles plain scripts, in which import() has no loader.
  supported: { 'dynamic-import': false },
  legalComments: 'none',
  plugins: [keepSeparate],
  write: false,
  logLevel: 'warning',
};

/**
 * Every import that leads from one part into another. Data stays with its importer, and so does all
 * that a library needs.
 */
export function crossingsOf(inputs, partOf) {
  const isCode = (path) => path.endsWith('.ts') || packageOf(path);
  const own = Object.entries(inputs).filter(([path]) => !packageOf(path));
  return own.flatMap(([importer, { imports }]) =>
    imports
      .filter(
        ({ path, external }) => !external && isCode(path) && partOf(path) !== partOf(importer),
      )
      .map(({ path, original }) => ({ importer, original, path, part: partOf(path) })),
  );
}

function filesOffered(part, crossings) {
  const paths = crossings.flatMap((crossing) => (crossing.part === part ? [crossing.path] : []));
  return [...new Set([...(part === 'main' ? [MAIN] : []), ...paths.sort()])];
}

/** An import from another part becomes `require("part#number")`, which the entry answers. */
function linker(crossings) {
  const byImport = new Map(
    crossings.map((each) => [`${COMMON.absWorkingDir}${each.importer} ${each.original}`, each]),
  );
  const resolve = ({ importer, path }) => {
    const found = byImport.get(`${importer} ${path}`);
    return (
      found && {
        path: `${found.part}#${filesOffered(found.part, crossings).indexOf(found.path)}`,
        external: true,
      }
    );
  };
  return { name: 'linker', setup: ({ onResolve }) => onResolve({ filter: /./ }, resolve) };
}

/**
 * This is a step of its own because a minifying build wraps each module in an arrow function, which
 * V8 parses in full even if it never runs. The plain build makes it a method, named after its file,
 * which V8 skims.
 */
async function minify(text) {
  const unnamed = withoutFileNames(text);
  return (
    await transform(unnamed, { format: 'cjs', target: COMMON.target, minify: true, lineLimit: 200 })
  ).code;
}

export async function compilePart(part, crossings, { isReadable }) {
  const table = filesOffered(part, crossings).map(
    (path) => `() => require(${JSON.stringify(`./${path}`)})`,
  );
  const { outputFiles } = await build({
    ...COMMON,
    stdin: { contents: `module.exports = [${table.join()}];`, resolveDir: COMMON.absWorkingDir },
    plugins: [...COMMON.plugins, linker(crossings)],
  });
  const isCentral = part === 'main' || part === 'run';
  const plain = withImportsOnFirstUse(
    withExportsOnDemand(outputFiles[0].text, isCentral),
    isCentral,
  );
  const body = isReadable ? plain : await minify(plain);
  // The entry reads it as Latin-1, which is quickest. esbuild escapes all else, except in regular
  // expressions.
  return `(function (require, module, __filename, __dirname, __build) {\n${body}});\n`.replace(
    /[^\0-\x7f]/g,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}
