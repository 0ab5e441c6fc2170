import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { copyOfKedge, run, scratch } from '../support/kedge.ts';

/** Runs a playbook that puts another build in kedge's place, and then needs a part that was not loaded before. */
function upgradeBy(command: string) {
  const home = copyOfKedge();
  const newer = copyOfKedge('0123456789abcdef');
  const cwd = scratch({
    'local.yml': `- hosts: localhost
  gather_facts: false
  tasks:
    - command: ${command} ${newer}/bundle.js ${home}/bundle.js
    - debug: {msg: "{{ {'a': 'found'} | json_query('a') }}"}`,
  });
  return run(process.execPath, [join(home, 'kedge.js'), 'apply', 'local.yml'], { cwd });
}

test('a run goes on with its own build when an upgrade replaces the bundle', async () => {
  const { status, output } = await upgradeBy('mv');
  assert.match(output, /"msg": "found"/);
  assert.equal(status, 0);
});

test('a bundle that is overwritten in place is not mixed with the one that is running', async () => {
  const { status, output } = await upgradeBy('cp');
  assert.match(output, /bundle.js was overwritten while kedge was running/);
  assert.equal(status, 2);
});
