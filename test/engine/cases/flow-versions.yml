- name: under any_errors_fatal only the host that failed is rescued, and an empty include is not reported
  hosts: a,b
  files: &empty {empty.yml: ""}
  playbook: &fatal |
    - hosts: all
      gather_facts: false
      any_errors_fatal: true
      tasks:
        - include_tasks: empty.yml
        - block: [{fail: null, when: "inventory_hostname == 'a'"}, debug: {msg: rest}]
          rescue: [debug: {msg: rescue}]
  says: [b rest, a rescue]
  hides: [^included]

- name: from 2.17 every host is, and the include is
  hosts: a,b
  files: *empty
  playbook: *fatal
  env: {KEDGE_ANSIBLE_VERSION: "2.17"}
  differs: Another version
  says: [a rescue, b rescue]
  shows: ['^included: ./empty.yml for a, b']
