- name: broken YAML
  differs: &place the message is kedge's own
  playbook: |
    - hosts: all
      tasks:
        - debug:
            msg: {{ greeting }} world
  exit: 4
  shows: ['play.yml:4', '4 \|.*msg: \{\{ greeting', '\^$']

- name: an unknown module fails when it runs, not where it is skipped
  differs: Ansible refuses the whole playbook
  tasks: |
    - {win_feature: {name: IIS}, when: false}
    - debug: {msg: ran}
    - lineinfle: {path: x}
  exit: 4
  says: [ran]
  shows: ["couldn't resolve module/action 'lineinfle'", "Did you mean 'lineinfile'", 'play.yml:6']

- name: an unknown option
  differs: *place
  tasks: |
    - file:
        path: x
        stat: directory
  exit: 2
  shows: ['Unsupported parameters for \(file\) module: stat', "Did you mean 'state'", 'play.yml:6']

- name: a missing template
  differs: *place
  tasks: |
    - template: {src: absent.j2, dest: x}
  exit: 2
  shows: ["Could not find or access 'absent.j2'", 'play.yml:4']

- name: an undefined variable
  differs: *place
  tasks: |
    - set_fact: {greeting: hello}
    - debug:
        msg: "{{ greting }}"
  exit: 2
  shows: ["'greting' is undefined", "Did you mean 'greeting'", 'play.yml:6']

- name: a misspelt task keyword
  differs: *place
  tasks: |
    - command: "true"
      registr: out
  exit: 4
  shows: ['conflicting action statements: command, registr', "Did you mean 'register'", 'play.yml:5']

- name: a misspelt play keyword
  differs: *place
  playbook: "- hosts: all\n  task: []\n"
  exit: 4
  shows: ["'task' is not a valid attribute for a Play", "Did you mean 'tasks'", 'play.yml:2']

- name: a missing role
  differs: *place
  files: {roles/nginx/tasks/main.yml: "[]"}
  playbook: "- hosts: all\n  roles:\n    - ngnix\n"
  exit: 1
  shows: ["the role 'ngnix' was not found", "Did you mean 'nginx'", 'play.yml:3']

- name: a missing included file fails the host
  tasks: |
    - include_tasks: absent.yml
  exit: 2
  shows: [Could not find or access]

- name: a file that imports itself
  differs: Ansible runs out of stack
  files: {t.yml: "[import_tasks: t.yml]"}
  tasks: |
    - import_tasks: t.yml
  exit: 4
  shows: [include each other more than 200 deep]

- name: a file that includes itself for ever
  differs: Ansible runs out of stack
  files: {t.yml: "[include_tasks: t.yml]"}
  tasks: |
    - include_tasks: t.yml
  exit: 4
  shows: [include each other more than 200 deep]

- name: a role that depends on itself
  differs: *place
  files: {roles/r/meta/main.yml: "dependencies: [r]"}
  playbook: "- {hosts: all, roles: [r]}"
  exit: 4
  shows: ["'r' depends on itself"]

- name: a dict where a with_ lookup needs a list
  tasks: |
    - {debug: {var: item}, with_indexed_items: {a: 1}}
  exit: 2
  recap: failed=1

- name: a float where an argument spec needs an int
  tasks: |
    - validate_argument_spec: {argument_spec: {a: {type: int}}, provided_arguments: {a: 37.0}}
  exit: 2
  recap: failed=1
