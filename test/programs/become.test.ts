// Uses accounts that every system has. What changes one is in test/host/cases/become.yml.
import assert from 'node:assert/strict';
import { chmodSync, existsSync } from 'node:fs';
import { describe, test } from 'node:test';
import { kedge, scratch } from '../support/kedge.ts';

const AS_DAEMON = 'become: true, become_user: daemon';
const AS_BIN = 'become: true, become_user: bin';
/** With a guard, a command runs in a worker. */
const GUARD = 'args: {creates: /no/such}';

async function play(tasks: string, mode = 0o755): Promise<void> {
  const cwd = scratch({ 'play.yml': `- hosts: all\n  gather_facts: false\n  tasks:${tasks}` });
  chmodSync(cwd, mode);
  const args = ['apply', 'play.yml', '-i', 'localhost,', '-c', 'local', '-v'];
  const { status, output } = await kedge(args, { cwd });
  assert.equal(status, 0, output);
}

const skip = (process.geteuid() !== 0 || !existsSync('/usr/bin/perl')) && 'needs root and Perl';

describe('a task of another user', { skip }, () => {
  const LOOK = `
        grep -E '^(Uid|Gid|Groups|Cap|Umask|SigIgn|SigBlk)' /proc/self/status; pwd -P; env | sort;
        ls /proc/$$/fd; cat /dev/stdin >/dev/stdout; cat /proc/$PPID/comm >/dev/stderr`;

  for (const [folder, mode] of Object.entries({ open: 0o755, closed: 0o711 })) {
    test(`has the same rights and setting with no worker, from a folder that is ${folder}`, () =>
      play(
        `
    - shell: &look >-${LOOK}
      args: {stdin: hello}
      <<: &as {${AS_DAEMON}, environment: {OWN: x}}
      register: lone
    - {shell: *look, args: {stdin: hello, creates: /no/such}, register: guarded, <<: *as}
    - assert:
        that:
          - lone.stderr == 'kedge-launcher' and guarded.stderr == 'kedge'
          - lone.stdout == guarded.stdout
          - lone.stdout_lines[-1] == 'hello'`,
        mode,
      ));
  }

  test("is not run as root where the launcher refuses it, nor looks at paths with root's rights", () =>
    play(
      `
    - {command: {argv: [echo, "a\\0b"]}, ${AS_DAEMON}, register: odd, ignore_errors: true}
    - {command: id -un, environment: {PATH: ""}, ${AS_DAEMON}, register: bare, ignore_errors: true}
    - {command: "true", args: {creates: "{{ playbook_dir }}/play.yml"}, ${AS_DAEMON}, register: blind, ignore_errors: true}
    - assert:
        that:
          - odd is failed
          - bare.stdout | default('') != 'root'
          - "'skipped' not in blind.stdout | default('')"`,
      0o700,
    ));

  test("leaves no process behind for another user's command, and shares one until then", () =>
    play(`
    - {shell: echo $PPID, ${GUARD}, ${AS_DAEMON}, register: first}
    - {stat: {path: /}, ${AS_BIN}}
    - {shell: echo $PPID, ${AS_DAEMON}, register: second}
    - assert: {that: first.stdout == second.stdout}
    - {shell: "test ! -e /proc/{{ first.stdout }}", ${GUARD}, ${AS_BIN}}
    - {shell: echo $PPID, ${GUARD}, ${AS_DAEMON}, register: third}
    - shell: test ! -e /proc/{{ third.stdout }}
    - {shell: echo $PPID, ${GUARD}, ${AS_DAEMON}, register: fourth}
    - copy: {content: x, dest: ./checked, validate: "test ! -e /proc/{{ fourth.stdout }} -a -e %s"}
    - {shell: id -un, ${GUARD}, ${AS_DAEMON}, register: last, failed_when: "last.stdout != 'daemon'"}`));

  test('ends with its time limit', () =>
    play(`
    - {command: sleep 60, timeout: 1, ${AS_DAEMON}, register: slow, ignore_errors: true}
    - assert: {that: slow.timedout.period == 1}`));
});
