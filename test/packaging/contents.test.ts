// What the packages hold. A small script stands in for their Node, so that they build at once and with no network.
import '../../scripts/text-imports.ts';
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { commands } from '../../agent/cli/catalog.generated.ts';
import { bashCompletion, fishCompletion, zshCompletion } from '../../packaging/completions.ts';
import { deb } from '../../packaging/deb.ts';
import { manPage } from '../../packaging/manual.ts';
import { rpm } from '../../packaging/rpm.ts';
import { tarball } from '../../packaging/tarball.ts';
import { root, run, scratch } from '../support/kedge.ts';
import { needs } from '../support/needs.ts';

const EPOCH = 1_700_000_000;
const node = scratch({
  'bin/node': `#!/bin/sh\nexec '${process.execPath}' "$@"\n`,
  LICENSE: "Node's licence",
});
process.umask(0o022);

function buildTwice(format) {
  const [first, second] = [1, 2].map(() =>
    format({
      architecture: 'arm64',
      node,
      epoch: EPOCH,
      work: join(scratch(), 'work'),
      out: scratch(),
    }),
  );
  assert.ok(fs.readFileSync(first).equals(fs.readFileSync(second)), 'two builds differ');
  return first;
}

async function output(program: string, ...args: string[]) {
  const done = await run(program, args, { env: { TZ: 'UTC', LC_ALL: 'C' } });
  assert.equal(done.status, 0, done.output);
  return done.output;
}

test(
  'the tarball runs from any folder, also under the names of Ansible',
  needs('tar', 'gzip'),
  async () => {
    const folder = join(scratch({ 'package.json': '{"type": "module"}', 'a b/.keep': '' }), 'a b');
    await output('tar', '-xf', buildTwice(tarball), '-C', folder, '--strip-components=1');
    assert.match(await output(join(folder, 'bin/kedge'), '--version'), /^kedge \d/);
    assert.match(
      await output(join(folder, 'lib/kedge/bin/ansible-pull'), '--version'),
      /^ansible-pull \[core/,
    );
    const licenses = fs.readFileSync(join(folder, 'share/doc/kedge/copyright'), 'utf8');
    for (const part of [
      /The kedge authors/,
      /^nunjucks .*\n\nCopyright/m,
      /^pako /m,
      /Node's licence/,
    ])
      assert.match(licenses, part);
  },
);

test(
  'the .deb puts only kedge on the PATH, and owns nothing in /etc',
  needs('dpkg-deb'),
  async () => {
    const file = buildTwice(deb);
    const rows = (await output('dpkg-deb', '-c', file)).trim().split('\n');
    assert.deepEqual(
      rows.filter((row) => !/ root\/root .* 2023-11-14 22:13 \.\/($|usr\/)/.test(row)),
      [],
    );
    assert.deepEqual(
      rows.flatMap((row) => /\.\/usr\/bin\/(\S+)/.exec(row)?.[1] ?? []),
      ['kedge'],
    );
    assert.equal(await output('dpkg-deb', '-f', file, 'Architecture'), 'arm64\n');
  },
);

test('the .rpm has the units and the hooks', needs('rpmbuild', 'rpm'), async () => {
  const query = ['--dbpath', scratch(), '-qp', buildTwice(rpm)];
  assert.equal(await output('rpm', ...query, '--qf', '%{ARCH} %{BUILDTIME}'), `aarch64 ${EPOCH}`);
  assert.match(
    await output('rpm', ...query, '--list'),
    /^\/usr\/lib\/systemd\/user\/kedge\.service$/m,
  );
  assert.match(await output('rpm', ...query, '--scripts'), /else after_upgrade/);
});

for (const [scope, folder] of [
  ['system', 'systemd'],
  ['user', 'systemd/user'],
]) {
  test(`systemd has nothing to say of the ${scope} units`, needs('systemd-analyze'), async () => {
    const names = fs.readdirSync(join(root, folder)).filter((name) => name.startsWith('kedge'));
    const text = (name: string) =>
      fs.readFileSync(join(root, folder, name), 'utf8').replace('/usr/bin/kedge', '/bin/sh');
    const cwd = scratch(Object.fromEntries(names.map((name) => [name, text(name)])));
    const args = [`--${scope}`, 'verify', '--man=no', ...names.map((name) => join(cwd, name))];
    const { status, output } = await run('systemd-analyze', args, {
      env: { XDG_RUNTIME_DIR: scratch() },
    });
    assert.deepEqual([status, output], [0, '']);
  });
}

test(
  'the man page formats with no warning, and has every command and flag',
  needs('groff'),
  async () => {
    const args = ['-man', '-Tascii', '-ww', '-rLL=200n', '-P-cbou'];
    const { stdout, stderr } = await run('groff', args, { input: manPage(EPOCH) });
    assert.equal(stderr, '');
    for (const [name, load] of commands) {
      const section = stdout
        .split(/^ {3}kedge /m)
        .find((part) => part.startsWith(`${name} [FLAGS]`));
      for (const flag of Object.keys(load().flags))
        assert.ok(section.includes(`--${flag}`), `${name} --${flag}`);
    }
  },
);

test('bash completes commands and their flags', needs('bash'), async () => {
  const complete = (line: string) =>
    output(
      'bash',
      '-c',
      `${bashCompletion()}
      COMP_WORDS=(${line}); COMP_CWORD=$((\${#COMP_WORDS[@]} - 1)); _kedge; echo -n "\${COMPREPLY[*]}"`,
    );
  assert.equal(await complete('kedge unin'), 'uninstall');
  assert.equal(await complete('kedge install -U url --no'), '--no-start --no-verify');
  assert.equal(await complete('kedge apply si'), '');
});

test('fish completes commands and their flags', needs('fish'), async () => {
  const script = join(scratch({ 'kedge.fish': fishCompletion() }), 'kedge.fish');
  const complete = (line: string) =>
    output('fish', '--no-config', '-c', `source ${script}; complete -C '${line}'`);
  assert.match(await complete('kedge unin'), /^uninstall\tUndo/);
  assert.match(await complete('kedge install --at'), /^--at-boot\tNo daemon/);
});

test('zsh completes commands and their flags', needs('zsh'), async () => {
  const folder = scratch({ _kedge: zshCompletion() });
  // Its completion system works only at a terminal.
  const script = `zmodload zsh/zpty; zpty shell zsh -f
    zpty -w shell 'fpath=(${folder} $fpath); autoload compinit; compinit -u -D; kedge() { print got:$*:$#; exit }'
    zpty -w shell $'kedge inst\\t--at\\t'; zpty -r shell`;
  assert.match(await output('timeout', '60', 'zsh', '-fc', script), /got:install --at-boot:2/);
});
