// Builds dist/ with the types for plugins. npm runs this before it packs, and when it installs from a git URL.
import { execFileSync } from 'node:child_process';
import { root, setUp } from './set-up.mjs';

// During `npm install -g`, these would send the build's own tools to the global folder, or leave them out.
for (const name of ['global', 'location', 'prefix', 'omit']) delete process.env[`npm_config_${name}`];
process.env.npm_config_include = 'dev';

setUp();
execFileSync('npm', ['run', '-s', 'types'], { cwd: root, stdio: 'inherit' });
