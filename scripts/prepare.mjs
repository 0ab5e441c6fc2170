// Builds dist/ with the types for plugins. npm runs this before it packs, and when it installs from a git URL.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, realpathSync, unlinkSync } from 'node:fs';
import { basename, join } from 'node:path';
import { root, setUp } from './set-up.mjs';

/**
 * For `npm install -g GIT-URL`, npm first runs an inner install in its temporary clone. That is global too, so it links
 * the clone where the package is to go, and the package would vanish with the clone. The inner one needs its link.
 */
function unlinkTemporaryClone() {
  const { npm_config_global_prefix: prefix, _PACOTE_NO_PREPARE_: isInner } = process.env;
  if (!prefix || isInner || !basename(root).startsWith('git-clone')) return;
  const installed = join(prefix, 'lib/node_modules/kedge');
  if (!existsSync(installed) || realpathSync(installed) !== root) return;
  unlinkSync(installed);
  mkdirSync(installed);
}

unlinkTemporaryClone();
// During a global install, these would send the build's own tools to the global folder, or leave them out.
for (const name of ['global', 'location', 'prefix', 'omit'])
  delete process.env[`npm_config_${name}`];
process.env.npm_config_include = 'dev';

setUp();
execFileSync('npm', ['run', '-s', 'types'], { cwd: root, stdio: 'inherit' });
