- name: a dependency runs first and once, unless its parameters differ
  files:
    roles/base/tasks/main.yml: "[debug: {msg: \"base {{ n | default(0) }}\"}]"
    roles/one/meta/main.yml: "dependencies: [base]"
    roles/one/tasks/main.yml: "[debug: {msg: one}]"
    roles/two/meta/main.yml: "dependencies: [base, {role: base, n: 2}]"
    roles/two/tasks/main.yml: "[debug: {msg: two}]"
  playbook: |
    - {hosts: all, gather_facts: false, roles: [one, two, one]}
  says: [base 0, one, base 2, two]

- name: an included role's variables are its own, unless it is public
  files:
    roles/r/defaults/main.yml: "{value: seen}"
    roles/r/tasks/other.yml: "[debug: {msg: other}]"
  tasks: |
    - include_role: {name: r, tasks_from: other}
    - debug: {msg: "{{ value | default('hidden') }}"}
    - include_role: {name: r, public: true}
    - debug: {msg: "{{ value | default('hidden') }}"}
  says: [other, hidden, seen]

- name: files are sought in the role, then in the roles that depend on it, then beside the play
  files:
    files/a: play
    files/b: play
    files/c: play
    roles/top/files/a: top
    roles/top/files/b: top
    roles/top/meta/main.yml: "dependencies: [low]"
    roles/low/files/a: low
    roles/low/tasks/main.yml: "[debug: {msg: \"{{ lookup('file', 'a', 'b', 'c') }}\"}]"
  playbook: |
    - {hosts: all, gather_facts: false, roles: [top]}
  says: ["low,top,play"]

- name: a role of a collection is found by its full name, and finds its siblings
  files:
    collections/ansible_collections/acme/web/roles/site/tasks/main.yml: "[include_role: {name: inner}]"
    collections/ansible_collections/acme/web/roles/inner/tasks/main.yml: "[debug: {msg: '{{ ansible_role_name }} {{ ansible_parent_role_names }}'}]"
  playbook: |
    - {hosts: all, gather_facts: false, roles: [acme.web.site]}
  says: ["acme.web.inner ['acme.web.site']"]

- name: a role's arguments are checked against its specification
  files:
    roles/r/meta/argument_specs.yml: |
      argument_specs:
        main:
          options:
            port: {type: int, required: true}
            mode: {type: str, choices: [fast, safe]}
            user: {type: str, required: true}
    roles/r/tasks/main.yml: "[debug: {msg: ran}]"
  playbook: |
    - {hosts: all, gather_facts: false, roles: [{role: r, vars: {port: many, mode: slow}}]}
  exit: 2
  says: []
  shows: ["missing required arguments: user", "argument 'port' is of type", "value of mode must be one of: fast, safe, got: slow"]

- name: tasks_from cannot leave the role
  files: {roles/r/tasks/main.yml: "[]", outside.yml: "[debug: {msg: ran}]"}
  tasks: |
    - include_role: {name: r, tasks_from: "{{ playbook_dir }}/outside.yml"}
  exit: 4
  says: []
