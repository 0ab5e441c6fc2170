- name: rescue takes a failure, and always runs either way
  tasks: |
    - block:
        - {name: broken, command: "false"}
        - debug: {msg: skipped}
      rescue: [debug: {msg: "{{ ansible_failed_task.name }} {{ ansible_failed_result.rc }}"}]
      always: [debug: {msg: always}]
    - debug: {msg: after}
  says: [broken 1, always, after]
  recap: ok=3 rescued=1

- name: a failure with no rescue runs always, and ends the host
  tasks: |
    - block: [fail: null]
      always: [debug: {msg: always}]
    - debug: {msg: after}
  exit: 2
  says: [always]
  recap: ok=1 failed=1

- name: hosts take each task in turn, and one that fails drops out
  hosts: a,b
  tasks: |
    - debug: {msg: one}
    - {fail: null, when: inventory_hostname == 'a'}
    - debug: {msg: two}
  exit: 2
  says: [a one, b one, b two]

- name: any_errors_fatal stops every host and every later play
  hosts: a,b
  playbook: |
    - hosts: all
      gather_facts: false
      any_errors_fatal: true
      tasks:
        - {fail: null, when: inventory_hostname == 'a'}
        - debug: {msg: never}
    - {hosts: all, gather_facts: false, tasks: [debug: {msg: never}]}
  exit: 2
  says: []

- name: serial runs batches, and max_fail_percentage stops them
  hosts: a,b,c,d
  playbook: |
    - hosts: all
      gather_facts: false
      serial: [1, 50%]
      max_fail_percentage: 40
      tasks:
        - debug: {msg: "{{ ansible_play_batch | join }}"}
        - {fail: null, when: inventory_hostname == 'c'}
  exit: 2
  says: [a a, b bc, c bc]

- name: run_once shares its result
  hosts: a,b
  tasks: |
    - {command: "echo {{ inventory_hostname }}", register: out, run_once: true}
    - debug: {msg: "{{ out.stdout }}"}
  says: [a a, b a]

- name: meta ends a host, then the play
  hosts: a,b
  tasks: |
    - {meta: end_host, when: inventory_hostname == 'a'}
    - debug: {msg: still}
    - meta: end_play
    - debug: {msg: never}
  says: [b still]

- name: end_role leaves the role alone
  differs: added in 2.18
  files: {roles/r/tasks/main.yml: "[debug: {msg: in}, meta: end_role, debug: {msg: never}]"}
  tasks: |
    - import_role: {name: r}
    - debug: {msg: after}
  says: [in, after]

- name: tags select tasks, and reach into imports but not includes
  files: {t.yml: "[debug: {msg: '{{ how }}'}]"}
  tasks: |
    - {import_tasks: t.yml, vars: {how: imported}, tags: wanted}
    - {include_tasks: t.yml, vars: {how: included}, tags: wanted}
    - {include_tasks: {file: t.yml, apply: {tags: wanted}}, vars: {how: applied}, tags: wanted}
    - {debug: {msg: always}, tags: always}
    - {debug: {msg: skipped}, tags: [wanted, slow]}
    - {debug: {msg: other}}
  args: [--tags, wanted, --skip-tags, slow]
  says: [imported, applied, always]

- name: start-at-task passes over what comes before
  tasks: |
    - {name: first, debug: {msg: one}}
    - {name: second step, debug: {msg: two}}
    - {name: third, debug: {msg: three}}
  args: [--start-at-task, second*]
  says: [two, three]

- name: a condition on an import is asked again for each task, and on an include once
  files: {t.yml: "[set_fact: {done: '{{ how }}'}, debug: {msg: '{{ how }}'}]"}
  tasks: |
    - {import_tasks: t.yml, vars: {how: imported}, when: "done | default('') != 'imported'"}
    - {include_tasks: t.yml, vars: {how: included}, when: done != 'included'}
  says: [included]

- name: an include loops, and finds its file beside the one that names it
  files: {sub/outer.yml: "[include_tasks: inner.yml]", sub/inner.yml: "[debug: {msg: '{{ n }}'}]"}
  tasks: |
    - {include_tasks: sub/outer.yml, loop: [x, x, y], loop_control: {loop_var: n}}
  says: [x, x, y]
  recap: ok=9

- name: import_playbook passes on variables and conditions
  files: {sub/p.yml: "[{hosts: all, gather_facts: false, tasks: [debug: {msg: '{{ who }} {{ playbook_dir | basename }}'}]}]"}
  playbook: |
    - {import_playbook: sub/p.yml, vars: {who: first}}
    - {import_playbook: sub/p.yml, vars: {who: second}, when: false}
  says: [first sub]

- name: a task for another machine is an error, and does not run here
  differs: with -c local, Ansible runs it here
  tasks: |
    - {debug: {msg: fine}, delegate_to: db.example.test}
    - {command: "true", delegate_to: localhost}
    - {command: "true", delegate_to: db.example.test}
  exit: 4
  shows: ["needs another machine, 'db.example.test'"]
  recap: ok=2 changed=1 unreachable=1

- name: a host whose connection is not local is not changed here
  differs: Ansible would dial it
  files: {hosts: "here ansible_connection=local\nthere.example.test\n"}
  args: [-i, hosts]
  tasks: |
    - command: "true"
  exit: 4
  shows: ['^changed: \[here\]', '^fatal: \[there.example.test\]: UNREACHABLE']

- name: delegate_facts gives facts to the delegate
  hosts: a,b
  tasks: |
    - {set_fact: {gift: 1}, delegate_to: b, delegate_facts: true, when: inventory_hostname == 'a'}
    - debug: {msg: "{{ gift is defined }}"}
  says: [a false, b true]

- name: clear_host_errors in always lets the host go on
  tasks: |
    - block: [fail: null]
      always: [meta: clear_host_errors]
    - debug: {msg: after}
  says: [after]

- name: any_errors_fatal holds for an include that cannot be loaded
  hosts: a,b
  tasks: |
    - any_errors_fatal: true
      block: [{include_tasks: absent.yml, when: inventory_hostname == 'a'}]
    - debug: {msg: never}
  exit: 2
  says: []

- name: the old include takes variables, which may be built on those of the same name
  files: {t.yml: "[debug: {msg: '{{ a }}'}]"}
  tasks: |
    - include: t.yml a=static
    - set_fact: {a: outer}
    - include: t.yml a={{ a }}-inner
  says: [static, outer-inner]

- name: a delegated task sees its delegate's variables
  hosts: a
  tasks: |
    - {debug: {msg: "{{ ansible_delegated_vars.localhost.inventory_hostname }}"}, delegate_to: localhost}
  says: [a localhost]
