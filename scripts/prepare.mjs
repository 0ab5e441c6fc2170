// Builds dist/ with the types for plugins. npm runs this before it packs, and when it installs from
// a git URL. package.json has only devDependencies, since the bundle holds every library. npm would
// unpack any other dependency while this runs, and during a global install from git into the very
// folder that this builds in.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, realpathSync, unlinkSync } from 'node:fs';
import { basename, join } from 'node:path';
import { root, setUp } from './set-up.mjs';

const isTemporaryClone = basename(root).startsWith('git-clone');

/**
 * For `npm install -g GIT-URL`, npm first runs an inner install in its temporary clone. That is
 * global too, so it links the clone where the package is to go, and the package would vanish with
 * the clone.
 */
function unlinkTemporaryClone() {
  const prefix = process.env.npm_config_global_prefix;
  if (!prefix) return;
  const installed = join(prefix, 'lib/node_modules/kedge');
  if (!existsSync(installed) || realpathSync(installed) !== root) return;
  unlinkSync(installed);
  mkdirSync(installed);
}

// After that inner install, npm runs this again.
if (isTemporaryClone && process.env._PACOTE_NO_PREPARE_) process.exit();
if (isTemporaryClone) unlinkTemporaryClone();
// During a global install, these would send the build's own tools to the global folder, or leave
// them out.
for (const name of ['global', 'location', 'prefix', 'omit'])
  delete process.env[`npm_config_${name}`];

setUp();
execFileSync('npm', ['run', '-s', 'types'], { cwd: root, stdio: 'inherit' });
