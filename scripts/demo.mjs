// Builds kedge, and runs `kedge demo`.
import { spawnSync } from 'node:child_process';
import { root, setUp } from './set-up.mjs';

setUp();
const args = ['dist/kedge.js', 'demo', ...process.argv.slice(2)];
process.exit(spawnSync(process.execPath, args, { cwd: root, stdio: 'inherit' }).status ?? 1);
