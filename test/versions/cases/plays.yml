- name: as 2.14, the vars of one use of a role reach the whole play
  env: {KEDGE_ANSIBLE_VERSION: "2.14"}
  files: &roles
    roles/a/defaults/main.yml: "port: 80"
    roles/a/vars/main.yml: "own: file"
    roles/a/tasks/main.yml: '- debug: {msg: "{{ port }} {{ own }}"}'
    roles/b/tasks/main.yml: '- debug: {msg: "{{ role_names | join }}"}'
  playbook: &uses |
    - hosts: all
      gather_facts: false
      roles: [a, {role: a, vars: {port: 8080, own: use}}]
      tasks:
        - debug: {msg: "{{ port }} {{ own }}"}
        - include_role: {name: b}
  says: [8080 file, 8080 file, 8080 file, aa]

- name: as 2.16, they stay inside it, and included roles are named
  env: {KEDGE_ANSIBLE_VERSION: "2.16"}
  files: *roles
  playbook: *uses
  says: [80 file, 8080 use, 80 file, aab]
  differs: The installed Ansible may be another release.

- name: public outranks private_role_vars
  env: {KEDGE_ANSIBLE_VERSION: "2.20", ANSIBLE_PRIVATE_ROLE_VARS: "true"}
  files: *roles
  tasks: |
    - import_role: {name: a}
    - debug: {msg: "{{ port | default('hidden') }}"}
    - include_role: {name: a, public: true}
    - debug: {msg: "{{ port }}"}
  says: [80 file, hidden, 80 file, 80]
  differs: The installed Ansible may be another release.

- name: validate_argspec checks a play's variables
  files:
    play.meta.yml: "argument_specs: {Web: {options: {port: {type: int, required: true}}}}"
  playbook: |
    - {name: Web, hosts: all, gather_facts: false, validate_argspec: true, vars: {port: 80}, tasks: [debug: {msg: ran}]}
    - {hosts: all, gather_facts: false, validate_argspec: Web, pre_tasks: [debug: {msg: never}]}
  exit: 2
  says: [ran]
  shows: ['TASK \[Validating arguments against arg spec Web\]', "missing required arguments: port"]
  differs: It came with 2.20.

- name: validate_argspec needs its specification
  files:
    play.meta.yml: "argument_specs: {Webs: {options: {}}}"
  playbook: "- {name: Web, hosts: all, validate_argspec: true}"
  exit: 4
  shows: ["No argument spec named 'Web'", "play.yml:1", "Webs"]
  differs: It came with 2.20.

- name: as 2.20, headings name their errors, ini files are inventory, and what only 2.18 takes is taken with a warning
  args: [-i, inventory, -c, local]
  files:
    ansible.cfg: "[kedge]\nansible_version = 2.20"
    inventory/hosts.ini: "localhost port=80"
  tasks: |
    - name: "Item {{ item }}"
      debug: {msg: "{{ item + 1 }}"}
      loop: ["{{ port }}"]
    - debug: {msg: "{{ 'port ' + next }}"}
      vars: {next: "{{ port + 1 }}"}
    - debug: {msg: "{{ {1: 'a', 'b': 2, (1, 2): 3} }}"}
    - debug: {msg: "{{ ansible_version.minor }}"}
  says: [81, port 81, {"1": a, b: 2, "(1, 2)": 3}, 20]
  shows: ["Item << error 1 - 'item' is undefined >>", 'read\s+as\s+2\.18\s+reads']
  differs: Ansible 2.20 fails the second task.

- name: a command in a template that fails runs once, and omit never reaches a file as a placeholder
  env: {KEDGE_ANSIBLE_VERSION: "2.20"}
  tasks: |
    - block:
        - debug: {msg: "{{ lookup('pipe', 'echo x >> log') + next }}"}
          vars: {next: "{{ 1 + 1 }}"}
      always:
        - debug: {msg: "{{ lookup('file', 'log') }}"}
        - debug: {msg: "{{ {'a': omit} | to_json }}"}
  exit: 2
  says: [x]
  hides: [omit_place_holder]
  differs: The installed Ansible may be another release.

- name: as 2.20, the host's text is no condition, even through a lazy variable
  env: {KEDGE_ANSIBLE_VERSION: "2.20"}
  tasks: |
    - {command: echo 1 == 1, register: out}
    - debug: {msg: never}
      vars: {lazy: {text: "{{ out.stdout }}"}, again: "{{ lazy }}"}
      when: ["again.text | length > 0", "{{ again.text }}"]
  exit: 2
  shows: [marked as unsafe]
  differs: The installed Ansible may be another release.

- name: nor through hostvars
  args: [-i, hosts.yml, -c, local]
  env: {KEDGE_ANSIBLE_VERSION: "2.20"}
  files:
    hosts.yml: 'all: {hosts: {localhost: {lazy: {text: "{{ out.stdout }}"}}}}'
  tasks: |
    - {command: echo 1 == 1, register: out}
    - debug: {msg: never}
      vars: {again: "{{ hostvars.localhost.lazy }}"}
      when: ["again.text | length > 0", "{{ again.text }}"]
  exit: 2
  shows: [marked as unsafe]
  differs: The installed Ansible may be another release.

- name: as 2.20, a default does not hide an undefined part, and the warning shows no text of a template
  env: {KEDGE_ANSIBLE_VERSION: "2.20"}
  tasks: |
    - debug: {msg: "hunter2 {{ 'hunter3' + next }}"}
      vars: {next: "{{ 1 + 1 }}"}
      no_log: true
    - debug: {msg: "{{ conf | default({}) }}"}
      vars: {conf: {port: "{{ prot }}"}}
  exit: 2
  shows: ["'prot' is undefined", 'read\s+as\s+2\.18\s+reads']
  hides: [hunter]
  differs: Ansible 2.20 fails the first task.

- name: as 2.20, only the tag that fails is read as 2.18, and what is undefined stays an error
  env: {KEDGE_ANSIBLE_VERSION: "2.20"}
  files:
    app.j2: "{% for name in ['a'] %}{{ name + next }} {{ next * 2 }} {{ next == 81 }}{% endfor %}"
  playbook: |
    - hosts: all
      gather_facts: false
      vars:
        next: "{{ 80 + 1 }}"
        conf: {label: "{{ 'port ' + next }}", port: "{{ next }}"}
      tasks:
        - template: {src: app.j2, dest: "{{ playbook_dir }}/app"}
        - debug: {msg: "{{ lookup('file', 'app') }}"}
        - debug: {msg: "={{ conf | to_json }}"}
        - debug: {msg: "{{ item }}"}
          loop: ["{{ conf.label }}", "{{ next }}"]
          when: next | length == 2 and 'a' + next == 'a81'
        - debug: {msg: "{{ item }}"}
          loop: "[{{ next }}]"
        - debug: {msg: "{{ [nope] | string }}"}
  exit: 2
  says: [a81 162 True, '={"label": "port 81", "port": 81}', port 81, 81, 81]
  shows: ["'nope' is undefined"]
  differs: Ansible 2.20 fails the first task.

- name: as 2.14, what only 2.19 takes is taken, unless the playbook deals with the failure
  env: {KEDGE_ANSIBLE_VERSION: "2.14"}
  files:
    app.j2: "{{ workers | int | default(4) }} {{ next * 2 }} {{ own.logs }}"
    inner.yml: '- debug: {msg: "{{ part.good }}"}'
    4.txt: ""
    other.txt: ""
  playbook: |
    - hosts: all
      gather_facts: false
      vars:
        next: "{{ 80 + 1 }}"
        own: {base: /srv, logs: "{{ own.base }}/log"}
        part: {good: fine, bad: "{{ nope }}"}
      tasks:
        - debug: {msg: "{{ lookup('template', 'app.j2') }}"}
        - debug: {msg: "{{ part.good }}"}
          ignore_errors: "{{ ansible_check_mode }}"
          when: part.good == 'fine'
        - debug: {msg: "{{ part.good }}"}
          ignore_errors: true
        - block: [include_tasks: inner.yml]
          rescue:
            - debug: {msg: "rescued, {{ part.good }}"}
        - template: {src: app.j2, dest: "{{ playbook_dir }}/app"}
          failed_when: false
        - debug: {msg: "{{ item | basename }}"}
          with_first_found: ["{{ workers | int | default(4) }}.txt", app, other.txt]
  says: [4 8181 /srv/log, fine, "rescued, fine", other.txt]
  recap: ok=7 rescued=1 ignored=1
  differs: Ansible 2.14 fails the first task.

- name: as 2.20, a vault value is known as one through variables and facts
  env: {KEDGE_ANSIBLE_VERSION: "2.20"}
  args: [-i, "localhost,", -c, local, --vault-password-file, password, -e, "@vars.yml"]
  files:
    password: pw
    vars.yml: |
      plain: secret
      via: "{{ sec }}"
      sec: !vault |
                $ANSIBLE_VAULT;1.1;AES256
                34353535633939343336333033623431616639623661333339613761303062383364356336343635
                6238623466653438323930383230316161373062313334340a623531316338313662643635623335
                32326131303738343332303335333834666436623535353566336465313034373863376633643135
                6431326433623833620a666639636436633361663762623132353337303038336430376533656538
                3865
  tasks: |
    - set_fact: {same: "{{ sec }}", longer: "x{{ sec }}"}
    - debug: {msg: "{{ [via is vault_encrypted, same is vault_encrypted, longer is vault_encrypted, plain is vault_encrypted] | join(' ') }}"}
  says: [True True False False]
  differs: The installed Ansible may be another release.

- name: a copy of a host's variables is a dict, even where one of them has an undefined part
  args: [-i, hosts.yml, -c, local]
  files:
    hosts.yml: 'all: {hosts: {localhost: {part: {raw: !unsafe text, bad: "{{ nope }}"}, later: ["v{{ n }}"]}}}'
  tasks: |
    - set_fact: {copied: "{{ hostvars.localhost }}"}
    - debug: {msg: "{{ copied is mapping }} {{ copied.part.raw }}"}
    - set_fact: {kept: "{{ hostvars.localhost.later }}"}
    - {debug: {msg: "{{ kept[0] }}"}, vars: {n: 1}}
  says: [True text, v1]

- name: as 2.20, a limit ends a template even where the result is not used
  env: {KEDGE_ANSIBLE_VERSION: "2.20"}
  tasks: |
    - debug: {msg: "{% macro m() %}{% set a = m() %}{% set b = m() %}{% endmacro %}{{ m() }}"}
  exit: 2
  shows: [levels of recursion]
  differs: The limits are kedge's own.
