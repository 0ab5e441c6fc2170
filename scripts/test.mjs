// Runs the tests whose path contains one of the arguments, or all of them.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { root, setUp } from './set-up.mjs';

setUp();
const wanted = process.argv.slice(2);
const files = readdirSync(join(root, 'test'), { recursive: true })
  .map((name) => join('test', name))
  .filter(
    (path) =>
      path.endsWith('.test.ts') &&
      (wanted.length === 0 || wanted.some((part) => path.includes(part))),
  )
  .sort();
if (files.length === 0) {
  console.error(`No test file matches ${wanted.join(' or ')}.`);
  process.exit(2);
}
const flags = ['--import', 'tsx', '--test', '--test-concurrency=2', '--test-reporter=spec'];
// Node reads this bundle of certificates at every start, and the tests start thousands of
// processes.
const env = {
  ...process.env,
  NODE_EXTRA_CA_CERTS: undefined,
  KEDGE_TEST_INSTALLED_ANSIBLE: '2.14.18',
  KEDGE_CACHE_DIR: join(root, '.cache'),
};
process.exit(
  spawnSync(process.execPath, [...flags, ...files], { cwd: root, env, stdio: 'inherit' }).status ??
    1,
);
