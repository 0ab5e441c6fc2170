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
