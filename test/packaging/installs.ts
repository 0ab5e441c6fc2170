// The installs of docs/install.md that need no root, from a fresh clone into folders outside it. It
// needs the npm registry and takes minutes, so it is `npm run test:installs`, and not part of `npm
// test`.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { version } from '../../package.json';
import { git, makeRepository } from '../support/git.ts';
import { root, run, scratch, type RunOptions } from '../support/kedge.ts';

/** npm gives its own settings to the script that runs this, and a user's shell has none of them. */
const OF_NPM_RUN = /^npm_(package_|lifecycle_|command|config_(local_prefix|global_prefix|prefix))/;
for (const name of Object.keys(process.env)) if (OF_NPM_RUN.test(name)) delete process.env[name];

/** With the files as they are now, committed or not. */
function freshClone() {
  const names = git(root, ['ls-files', '-z', '--cached', '--others', '--exclude-standard']).split(
    '\0',
  );
  const repository = makeRepository();
  for (const name of names.filter((each) => each !== '' && fs.existsSync(join(root, each))))
    fs.cpSync(join(root, name), join(repository.path, name), { verbatimSymlinks: true });
  repository.commit();
  return repository.path;
}

async function succeed(program: string, args: string[], options?: RunOptions) {
  const done = await run(program, args, { cwd: scratch(), ...options });
  assert.equal(done.status, 0, done.output);
  return done;
}

/** It pulls a repository whose task reads the name of the process that runs it. */
async function assertWorks(prefix: string) {
  const out = join(scratch(), 'out');
  const content = "{{ kedge_version }} {{ lookup('pipe', 'cat /proc/$PPID/comm') }}";
  const tasks = [{ copy: { dest: out, content } }];
  const site = makeRepository({ 'local.yml': JSON.stringify([{ hosts: 'localhost', tasks }]) });
  const args = ['pull', '-U', site.path, '-d', scratch(), '--state-dir', scratch()];
  await succeed(join(prefix, 'bin/kedge'), args, { env: { KEDGE_CACHE_DIR: scratch() } });
  assert.equal(fs.readFileSync(out, 'utf8'), `${version} kedge`);
}

async function assertNpmInstalls(source: string, prefix: string) {
  await succeed('npm', ['install', '-g', '--prefer-offline', '--prefix', prefix, source]);
  const installed = join(prefix, 'lib/node_modules/kedge');
  assert.deepEqual(fs.readdirSync(dirname(installed)), ['kedge']);
  assert.ok(fs.lstatSync(installed).isDirectory());
  // The libraries are in the bundle. Unpacking them beside the build would also race with it.
  assert.ok(!fs.existsSync(join(installed, 'node_modules')));
  assert.ok(fs.existsSync(join(installed, 'dist/types/modules/plugins/api.d.ts')));
  await assertWorks(prefix);
}

const clone = freshClone();
const prefix = scratch();

test('npm installs from git', () => assertNpmInstalls(`git+file://${clone}`, prefix));

test('npm installs from git again, over what it has', () =>
  assertNpmInstalls(`git+file://${clone}`, prefix));

test('npm installs what it has packed', async () => {
  await succeed('npm', ['pack'], { cwd: clone });
  await assertNpmInstalls(join(clone, `kedge-${version}.tgz`), scratch());
});

test('without rpmbuild the other packages are built, and the tarball runs', async () => {
  const tools = scratch();
  const out = scratch();
  const folder = scratch();
  for (const bin of process.env.PATH.split(':').filter((each) => fs.existsSync(each))) {
    const names = fs.readdirSync(bin).filter((name) => name !== 'rpmbuild');
    for (const name of names.filter(
      (each) => !fs.lstatSync(join(tools, each), { throwIfNoEntry: false }),
    ))
      fs.symlinkSync(join(bin, name), join(tools, name));
  }
  const args = ['run', 'package', '--', '--out', out, process.arch];
  const { stderr } = await succeed('npm', args, { cwd: clone, env: { PATH: tools } });
  assert.match(stderr, /rpm is left out/);
  const { stdout } = await succeed('sha256sum', ['-c', 'SHA256SUMS'], { cwd: out });
  assert.match(stdout, /^kedge-.*\.tar\.gz: OK\nkedge_.*\.deb: OK\n$/);
  const tarball = join(out, `kedge-${version}-linux-${process.arch}.tar.gz`);
  await succeed('tar', ['-xf', tarball, '-C', folder, '--strip-components=1']);
  await assertWorks(folder);
});
