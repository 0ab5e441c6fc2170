import assert from 'node:assert/strict';
import { chmodSync, readdirSync } from 'node:fs';
import { test } from 'node:test';
import { findGroup, findUser } from '../../agent/host/accounts.ts';
import { likelyId, planGroup, planRow, planUser } from '../../agent/host/overlay/accounts.ts';
import { onLiveHost, throughOverlay } from '../../agent/host/overlay/current.ts';
import { Overlay } from '../../agent/host/overlay/overlay.ts';
import { plannedUnit, planUnit } from '../../agent/host/overlay/units.ts';
import { kedge, scratch } from '../support/kedge.ts';

const PLAY = `
- hosts: localhost
  gather_facts: false
  vars: {dir: "{{ playbook_dir }}"}
  tasks:
    - file: {path: "{{ dir }}/home", state: directory, owner: daemon}
    - copy: {dest: "{{ dir }}/home/open", content: "a\\n", owner: daemon}
    - copy: {dest: "{{ dir }}/home/closed", content: secret, mode: "0600"}
    - become: true
      become_user: daemon
      block:
        - lineinfile: {path: "{{ dir }}/home/open", line: b}
        - copy: {src: play.yml, dest: "{{ dir }}/home/new"}
        - {slurp: {src: "{{ dir }}/home/closed"}, register: closed}
    - {slurp: {src: "{{ dir }}/home/open"}, register: open}
    - {stat: {path: "{{ dir }}/home/new"}, register: new}
    - assert:
        that:
          - (open.content | b64decode).split() == ['a', 'b']
          - closed.content is undefined
          - new.stat.pw_name == 'daemon' and new.stat.checksum == lookup('file', 'play.yml', rstrip=false) | hash('sha1')
`;

test(
  "a check shares its plans with another user's tasks, but no content that the user could not read",
  { skip: process.geteuid() !== 0 && 'needs root' },
  async () => {
    const cwd = scratch({ 'play.yml': PLAY });
    chmodSync(cwd, 0o755);
    const { status, output } = await kedge(
      ['apply', 'play.yml', '-i', 'localhost,', '-c', 'local', '--check'],
      { cwd },
    );
    assert.equal(status, 0, output);
    assert.deepEqual(readdirSync(cwd), ['play.yml']);
  },
);

test('planned accounts and units are seen inside the overlay alone', () => {
  const name = 'kedge-planned';
  throughOverlay(new Overlay(), () => {
    const uid = likelyId('passwd', false);
    assert.equal(findUser(uid), undefined);
    planUser({
      name,
      password: 'x',
      uid,
      gid: 4242,
      comment: '',
      home: '/home/p',
      shell: '/bin/sh',
    });
    planGroup({ name, gid: 4242, members: [] });
    planRow('passwd', 'root', null);
    planUnit('system', 'a.service', { enabled: true });
    planUnit('system', 'a.service', { active: true });
    assert.deepEqual(
      [findUser(uid)?.name, findGroup(name)?.gid, findUser('root')],
      [name, 4242, undefined],
    );
    assert.equal(likelyId('passwd', false), uid + 1);
    assert.deepEqual(plannedUnit('system', 'a.service'), { enabled: true, active: true });
    onLiveHost(() => assert.deepEqual([findUser(name), findUser('root')?.uid], [undefined, 0]));
  });
  assert.deepEqual([findUser(name), plannedUnit('system', 'a.service')], [undefined, {}]);
});
