- name: handlers run once, in their own order, after each section
  playbook: |
    - hosts: all
      gather_facts: false
      pre_tasks: [{debug: {msg: pre}, changed_when: true, notify: second}]
      tasks:
        - {debug: {msg: task}, changed_when: true, notify: [second, topic, second]}
        - {debug: {msg: calm}, notify: third}
      handlers:
        - {name: first, listen: topic, debug: {msg: first}}
        - {name: second, debug: {msg: second}}
        - {name: third, debug: {msg: third}}
  says: [pre, second, task, calm, first, second]

- name: a handler notifies a later one, and flush_handlers runs them early
  playbook: |
    - hosts: all
      gather_facts: false
      tasks:
        - {command: "true", notify: check}
        - meta: flush_handlers
        - debug: {msg: after}
      handlers:
        - {name: check, command: "true", notify: reload}
        - {name: reload, debug: {msg: reloaded}}
  says: [reloaded, after]

- name: a failure keeps handlers from running
  playbook: &failing |
    - hosts: all
      gather_facts: false
      tasks: [{command: "true", notify: reload}, fail: null]
      handlers: [{name: reload, debug: {msg: reloaded}}]
  exit: 2
  says: []

- name: unless they are forced
  playbook: *failing
  args: [--force-handlers]
  exit: 2
  says: [reloaded]

- name: a role that is used twice has its named handler run once
  files:
    roles/r/tasks/main.yml: '[{command: "true", notify: [named, topic]}]'
    roles/r/handlers/main.yml: |
      - {name: named, debug: {msg: "named {{ n }}"}}
      - {name: listener, listen: topic, debug: {msg: "listener {{ n }}"}}
  playbook: |
    - {hosts: all, gather_facts: false, roles: [{role: r, n: 1}, {role: r, n: 2}]}
  says: [listener 1, named 2, listener 2]

- name: a missing handler is an error that suggests the nearest
  playbook: |
    - hosts: all
      gather_facts: false
      tasks:
        - command: "true"
          notify: restart ngnix
      handlers: [{name: restart nginx, debug: null}]
  differs: Ansible names no place and no mend
  exit: 1
  shows: ["handler 'restart ngnix' was not found", "play.yml:5", "Did you mean 'restart nginx'"]

- name: handlers may stand in a block, which shares its keywords
  playbook: |
    - hosts: all
      gather_facts: false
      tasks: [{debug: {msg: task}, changed_when: true, notify: [first, never, twice]}]
      handlers:
        - {name: twice, debug: {msg: outside}}
        - vars: {word: shared}
          block:
            - {name: first, debug: {msg: "{{ word }}"}}
            - {name: calm, debug: {msg: calm}}
            - {name: twice, debug: {msg: inside}}
          always: [debug: {msg: always}]
        - {when: false, block: [{name: never, debug: {msg: never}}]}
  says: [task, shared, inside]

- name: but not in a block inside another
  playbook: |
    - {hosts: all, gather_facts: false, handlers: [block: [block: [debug: null]]]}
  exit: 4
  shows: [Using a block as a handler is not supported]

- name: equal uses of a role share their handlers, and the items of a loop do not
  files: &listeners
    roles/r/tasks/main.yml: '[{debug: {msg: task}, changed_when: true, notify: topic}]'
    roles/r/handlers/main.yml: |
      - {name: listener, listen: topic, debug: {msg: "listener {{ item | default(0) }}"}}
  playbook: &included-again |
    - hosts: all
      gather_facts: false
      tasks: [include_role: {name: r}, meta: flush_handlers, include_role: {name: r}]
    - hosts: all
      gather_facts: false
      tasks: [{include_role: {name: r, allow_duplicates: false}, loop: [1, 2]}]
  says: [task, listener 0, task, listener 0, task, task, listener 1, listener 2]

- name: in 2.15 each use of a role adds its listeners again
  files: *listeners
  playbook: *included-again
  env: {KEDGE_ANSIBLE_VERSION: "2.15"}
  differs: Another version
  says: [task, listener 0, task, listener 0, listener 0, task, task, listener 1, listener 2]

- name: from 2.16 one listener of each name runs, and from 2.17 an included role is reported
  files: *listeners
  playbook: *included-again
  env: {KEDGE_ANSIBLE_VERSION: "2.17"}
  differs: Another version
  says: [task, listener 0, task, listener 0, task, task, listener 2]
  shows: ['^included: r for localhost => \(item=2\)']
  recap: ok=11 changed=4

- name: a name is looked up when it is notified, and a handler cannot notify itself
  files: &late
    roles/r/handlers/main.yml: '[{name: named, debug: {msg: role}, changed_when: true, notify: named}]'
  playbook: &notified-early |
    - hosts: all
      gather_facts: false
      tasks: [{debug: {msg: task}, changed_when: true, notify: named}, include_role: {name: r}]
      handlers: [{name: named, debug: {msg: play}}]
    - hosts: all
      gather_facts: false
      roles: [r]
      tasks: [{debug: {msg: task}, changed_when: true, notify: named}]
  says: [task, play, task, role]

- name: from 2.15 it is looked up at the flush, and from 2.16 a handler can
  files: *late
  playbook: *notified-early
  env: {KEDGE_ANSIBLE_VERSION: "2.16"}
  differs: Another version
  says: [task, role, role, task, role, role]

- name: a role that is named by its path keeps that as its label
  files: {sub/r/tasks/main.yml: '[{name: inside, debug: null}]'}
  tasks: |
    - include_role: {name: "{{ playbook_dir }}/sub/r"}
  shows: ['^TASK \[\./sub/r : inside\]']
