- name: the yaml fact cache is read and written
  env: {ANSIBLE_CACHE_PLUGIN: community.general.yaml, ANSIBLE_CACHE_PLUGIN_CONNECTION: cache, ANSIBLE_GATHERING: smart}
  files: {cache/localhost: "module_setup: true\n_ansible_facts_gathered: true\nansible_system: cached\n"}
  playbook: |
    - hosts: all
      tasks:
        - set_fact: {kept: ['1', 2], cacheable: true}
        - debug: {msg: "{{ ansible_system }} {{ lookup('file', 'cache/localhost').endswith(tail) }}"}
          vars: {tail: "kept:\n- '1'\n- 2\nmodule_setup: true"}
  says: [cached True]

- name: raw ignores other options, and a missing Ansible still says its version
  differs: Ansible is there to answer
  env: {KEDGE_ANSIBLE_VERSION: 2.16.3}
  files: {ansible-vault: "#!/bin/sh\necho the real one\n"}
  playbook: |
    - hosts: all
      gather_facts: false
      environment: {PATH: "{{ playbook_dir }}"}
      tasks:
        - {file: {src: /usr/bin/printf, dest: printf, state: link}}
        - {file: {path: ansible-vault, mode: "0755"}}
        - {command: ansible --version, register: plain}
        - {shell: 'v=$(ansible-playbook --version); echo "${v%%]*}"; echo ansible --version', register: line}
        - {raw: ansible-vault --version, args: {warn: false}, register: real}
        - debug: {msg: "{{ plain.stdout_lines[0] }}, {{ plain.stdout is search('jinja version = 3') }}"}
        - debug: {msg: "{{ line.stdout_lines | join(', ') }}, {{ real.stdout | trim }}"}
  says: ['ansible [core 2.16.3], True', 'ansible-playbook [core 2.16.3, ansible --version, the real one']
  shows: ["raw has no option 'warn'"]

- name: kedge_hardware is read part by part, and no listing of variables reads it
  differs: Ansible has no such variable
  tasks: |
    - debug:
        msg: >-
          {{ kedge_hardware.chassis.asset_tag is string }} {{ kedge_hardware.batteries is sequence }}
          {{ 'kedge_hardware' in hostvars.localhost.keys() }}
  says: [True True False]
