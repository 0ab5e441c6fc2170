// Installs the dependencies of a fresh clone, and builds it.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';

export const root = join(import.meta.dirname, '..');

export function setUp() {
  const options = { cwd: root, stdio: 'inherit' };
  if (!existsSync(join(root, 'node_modules/esbuild')))
    execFileSync('npm', ['ci', '--ignore-scripts', '--include=dev'], options);
  execFileSync(process.execPath, ['scripts/build.mjs'], options);
}
