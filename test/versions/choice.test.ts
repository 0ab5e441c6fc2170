import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { chooseAnsibleVersion, type VersionRequest } from '../../agent/engine/ansible-version.ts';
import { loadConfig } from '../../agent/playbook/config/config.ts';
import { findPin } from '../../agent/playbook/config/python-requirements.ts';
import {
  BEHAVIOURS,
  parseAnsibleVersion,
  RELEASED_BEHAVIOUR,
} from '../../agent/values/behaviours.ts';
import { root, scratch } from '../support/kedge.ts';

delete process.env.KEDGE_TEST_INSTALLED_ANSIBLE;
// The installation is found once for the process, and PYTHONPATH comes first.
process.env.PYTHONPATH = scratch({
  'ansible/module_utils/basic.py': '',
  'ansible/release.py': "__version__ = '2.17.6.post0'\n",
});

function choose(files: Record<string, string>, request: VersionRequest = {}, env = {}) {
  const config = loadConfig({ cwd: scratch({ 'ansible.cfg': '', ...files }), env });
  const { version, source, full } = chooseAnsibleVersion(config, request);
  return `${version} ${source} ${full}`;
}

test('the first source that names a version decides', () => {
  const pinned = { 'requirements.txt': 'ansible-core==2.16.3\n' };
  const named = { ...pinned, 'ansible.cfg': '[kedge]\nansible_version = "2.19"\n' };
  const request = { setting: '2.15', previous: '2.14' };
  assert.equal(
    choose(named, request, { KEDGE_ANSIBLE_VERSION: '2.20.1' }),
    '2.20 environment 2.20.1',
  );
  assert.equal(choose(named, request), '2.15 setting 2.15.13');
  assert.equal(choose(named, { previous: '2.14' }), '2.19 ansible.cfg 2.19.4');
  assert.equal(choose(pinned, { previous: '2.14' }), '2.16 requirements 2.16.3');
  assert.equal(choose({}, { previous: '2.14' }), '2.14 previous 2.14.18');
  assert.equal(choose({}, { previous: RELEASED_BEHAVIOUR }), 'released previous 2.18.0');
  assert.equal(choose({}), '2.17 installed 2.17.6');
});

test('a pin of a release that kedge does not know gives the nearest', () => {
  assert.equal(choose({ 'requirements.txt': 'ansible-core==2.9.1' }), '2.14 requirements 2.14.18');
  assert.equal(choose({ 'requirements.txt': 'ansible-core==2.21.0' }), '2.20 requirements 2.20.3');
});

test('a version that kedge does not know is an error with its line', () => {
  assert.throws(
    () => choose({ 'ansible.cfg': '[kedge]\n\nansible_version = 2.9\n' }),
    (error: Error & { position: { line: number } }) =>
      /"2.9"/.test(error.message) && error.position.line === 3,
  );
  assert.throws(
    () => choose({}, {}, { KEDGE_ANSIBLE_VERSION: 'latest' }),
    /KEDGE_ANSIBLE_VERSION is "latest"/,
  );
  assert.equal(parseAnsibleVersion(2.2, 'ansible_version'), '2.20');
});

const PINS: [Record<string, string | Buffer>, string | undefined][] = [
  [
    { 'requirements.txt': 'jinja2\r\nAnsible_Core [x] == 2.16.3 ; python_version > "3" # why\r\n' },
    '2.16.3',
  ],
  [{ 'requirements.txt': '\ufeffansible-core==2.19.*' }, '2.19'],
  [{ 'requirements.txt': Buffer.from('\ufeffansible-core==2.19.1\r\n', 'utf16le') }, '2.19.1'],
  [{ 'requirements.txt': 'ansible-core~=2.18.2' }, '2.18'],
  [
    {
      'requirements.txt':
        'ansible-core~=2.18\nansible-core>=2.15\n# ansible-core==2.15.1\nmy-ansible-core==2.15.1',
    },
    undefined,
  ],
  [
    {
      'requirements.txt': '-r requirements.txt\n-r py/base.txt',
      'py/base.txt': 'ansible-core==2.20.0rc1',
    },
    '2.20.0',
  ],
  [
    { 'requirements-dev.txt': 'ansible-core==2.15.1', 'requirements.txt': 'ansible-core==2.17.1' },
    '2.17.1',
  ],
  [{ 'requirements.txt/x': '' }, undefined],
  [{ 'pyproject.toml': '[project]\ndependencies = ["x", "ansible-core==2.19.2"]' }, '2.19.2'],
  [{ 'pyproject.toml': '[tool.poetry.dependencies]\nansible-core = "2.16.1"' }, '2.16.1'],
  [{ 'pyproject.toml': '[tool.poetry.dependencies]\nansible-core = "^2.16.1"' }, undefined],
  [{ Pipfile: '[packages]\nansible-core = {version = "==2.15.4"}' }, '2.15.4'],
  [{ 'uv.lock': '[[package]]\nname = "ansible-core"\nversion = "2.18.6"\n' }, '2.18.6'],
];

test('only an exact pin in the Python requirements counts', () => {
  for (const [files, version] of PINS)
    assert.equal(findPin(scratch(files))?.version, version, JSON.stringify(files));
});

test('the manual has every named behaviour', () => {
  const manual = readFileSync(join(root, 'docs/versions.md'), 'utf8').replaceAll('\\|', '|');
  for (const { since, what } of Object.values(BEHAVIOURS))
    assert.ok(manual.includes(`| ${since} | ${what} |`), what);
});
