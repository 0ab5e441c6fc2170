- name: a loop registers each item, and skips by its condition
  tasks: |
    - {command: "echo {{ item }}", loop: [1, 2, 3], when: item != 2, register: out}
    - debug: {msg: "{{ out.results | map(attribute='stdout', default='-') | join }} {{ out.changed }}"}
  says: [1-3 True]
  shows: ['^skipping: \[localhost\] => \(item=2\)']

- name: a loop over something undefined is skipped by its condition
  tasks: |
    - {debug: {msg: "{{ item }}"}, loop: "{{ nothing }}", when: nothing is defined}
    - {debug: {msg: "{{ item }}"}, loop: []}
  recap: skipped=2

- name: set_fact in a loop builds on the items before
  tasks: |
    - set_fact: {all: "{{ all | default([]) + [item * ansible_loop.index] }}"}
      with_items: [[1, 2], 3]
      loop_control: {extended: true}
    - debug: {msg: "{{ all }}"}
  says: [[1, 4, 9]]

- name: break_when ends a loop
  differs: added in 2.18
  tasks: |
    - {debug: {msg: "{{ item }}"}, loop: [a, b, c], loop_control: {break_when: item == 'b'}}
  says: [a, b]

- name: until tries again, and fails when it runs out
  tasks: |
    - {shell: "echo x >> count; wc -l < count", register: out, until: out.stdout == '3', retries: 5, delay: 0}
    - {command: "true", register: never, until: false, retries: 2, delay: 0, ignore_errors: true}
    - debug: {msg: "{{ out.attempts }} {{ never.attempts }} {{ never.failed }}"}
  says: [3 2 True]

- name: changed_when and failed_when overrule the module
  tasks: |
    - {command: "false", register: out, changed_when: false, failed_when: out.rc > 1}
    - {command: "true", failed_when: true, ignore_errors: true}
  recap: ok=2 changed=1 ignored=1

- name: options come from key=value text, args, action and module_defaults
  playbook: |
    - hosts: all
      gather_facts: false
      vars: {options: {msg: whole}}
      module_defaults: {ansible.builtin.debug: {msg: default}}
      tasks:
        - debug: msg="two words {{ 1 + 1 }}"
        - {debug: null, args: "{{ options }}"}
        - action: debug msg=action
        - local_action: {module: ansible.builtin.debug, msg: local}
        - debug:
  says: [two words 2, whole, action, local, default]

- name: environments of every level add up
  playbook: |
    - hosts: all
      gather_facts: false
      environment: {A: play, B: play}
      tasks:
        - {shell: echo $A $B, environment: {B: task}, register: out}
        - debug: {msg: "{{ out.stdout }}"}
  says: [play task]

- name: no_log hides results, items and differences
  tasks: |
    - {copy: {dest: token, content: "{{ item }}"}, loop: ["{{ 'never' | upper }}-SHOWN"], no_log: true}
    - {fail: {msg: "{{ 'never' | upper }}-SHOWN"}, no_log: true}
  args: [--diff, -vvv]
  exit: 2
  hides: [NEVER-SHOWN]

- name: check mode changes nothing, except where a task opts out
  tasks: |
    - copy: {dest: made, content: "new\n"}
    - {command: touch forced, check_mode: false}
    - command: touch skipped
    - debug: {msg: "{{ ['made', 'forced', 'skipped'] | select('exists') | list }}"}
  args: [--check, --diff]
  says: [[forced]]
  shows: ['^\+new']
  recap: ok=3 changed=2 skipped=1

- name: timeout ends a task with its processes
  tasks: |
    - {shell: "sleep 600 & echo $! > child; wait", timeout: 2, ignore_errors: true}
    - {shell: "test -s child && ! grep -s '^State:.[RSD]' /proc/$(cat child)/status", register: gone, until: gone.rc == 0, retries: 50, delay: 0.1}
  differs: Ansible leaves the processes running
  shows: [failed to execute in the expected time frame]

- name: a background task is followed with async_status
  tasks: |
    - {shell: "echo done", async: 30, poll: 0, register: job}
    - {async_status: {jid: "{{ job.ansible_job_id }}"}, register: out, until: out.finished, retries: 100, delay: 0.1}
    - debug: {msg: "{{ out.stdout }} {{ out.rc }}"}
  says: [done 0]

- name: a polled task fails when its time is up
  tasks: |
    - {command: sleep 30, async: 1, poll: 1}
  exit: 2
  shows: [did not complete within the requested time]

- name: a polled task gives its result
  tasks: |
    - {shell: "sleep 1.2; echo done", async: 30, poll: 1, register: out}
    - debug: {msg: "{{ out.stdout }} {{ out.changed }} {{ out is finished }}"}
  says: [done True True]
  shows: [^ASYNC POLL on localhost, ^ASYNC OK on localhost]

- name: with failed_when false, running out of retries is no failure
  tasks: |
    - {command: "true", until: false, retries: 1, delay: 0, failed_when: false}
  recap: ok=1 changed=1

- name: a loop ends at the item whose options use something undefined
  tasks: |
    - {debug: {msg: "{{ item.name }}"}, loop: [{name: a}, {}, {name: c}]}
  exit: 2
  says: [a]

- name: a script cannot run in the background
  files: {run.sh: "#!/bin/sh\n"}
  tasks: |
    - {script: run.sh, async: 5}
  exit: 2
  shows: [async is not supported for this task]

- name: a loop goes on past an item whose template fails in another way
  tasks: |
    - {debug: {msg: "{{ 6 // item }}"}, loop: [0, 2], register: out, ignore_errors: true}
    - debug: {msg: "{{ out.results | length }} {{ out.results[0].exception is string }}"}
  says: ["3", 2 True]

- name: a registered result has all of a file's fields
  tasks: |
    - copy: {dest: "{{ playbook_dir }}/made", content: x, mode: "0640"}
      register: made
      failed_when: made.mode != '0640' or made.size != 1 or made.owner is undefined
    - file: {path: "{{ playbook_dir }}/made"}
      register: seen
    - debug: {msg: "{{ seen.mode }} {{ seen.state }}"}
  says: [0640 file]

- name: a verbose run prints a result whole
  args: [-v]
  tasks: |
    - copy: {dest: "{{ playbook_dir }}/made", content: x, mode: "0640"}
  shows: ['"mode": "0640"']
