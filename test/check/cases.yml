# Each case is a sound repository with files added, replaced or (null) taken away, and the findings that this must give.
# Its last line is `verdict`; unless given, that of a repository which runs natively and has one fault.
sound:
  ansible.cfg: "[kedge]\nansible_version = 2.20\n"
  local.yml: |
    - hosts: all
      vars_files: [vars/site.yml]
      roles: [web]
  vars/site.yml: "port: \"{{ base | default(80) | int }}\"\n"
  roles/web/tasks/main.yml: |
    - template: {src: site.j2, dest: /etc/site}
      notify: reload web
    - include_tasks: "{{ ansible_os_family }}.yml"
  roles/web/tasks/Debian.yml: "- apt: name=nginx state=present\n"
  roles/web/handlers/main.yml: "- {name: reload web, service: {name: nginx, state: reloaded}}\n"
  roles/web/templates/site.j2: "listen {{ port }};\n"
cases:
  - name: YAML that does not parse
    files: {roles/web/tasks/Debian.yml: "- debug:\n    msg: {{ x }} y\n"}
    finds: 'roles/web/tasks/Debian.yml:2: broken'
  - name: a playbook that does not parse
    files: {other.yml: "- hosts: all\n  tasks: [\n"}
    finds: 'other.yml:\d: broken'
  - name: an unknown module
    files: {roles/web/tasks/Debian.yml: "- ping:\n- lineinfle: {path: x}\n"}
    finds: "Debian.yml:2: broken: there is no module named 'lineinfle'\\s+Did you mean 'lineinfile'"
  - name: an unknown option
    files: {roles/web/tasks/Debian.yml: "- apt:\n    name: nginx\n    stat: present\n"}
    finds: "Debian.yml:3: broken: apt has no option 'stat'"
  - name: a value that is no choice
    files: {roles/web/tasks/Debian.yml: "- file: path=/x state=folder\n"}
    finds: 'Debian.yml:1: broken: value of state must be one of'
  - name: a missing option
    files: {roles/web/tasks/Debian.yml: "- file: {state: directory}\n"}
    finds: "Debian.yml:1: broken: file needs the option 'path'"
  - name: an unknown keyword
    files: {roles/web/tasks/Debian.yml: "- ping:\n  registr: x\n"}
    finds: 'Debian.yml:2: broken: conflicting action'
  - name: an unknown filter in a template
    files: {roles/web/templates/site.j2: "one\n{{ port | uper }}\n"}
    finds: "site.j2:2: broken: there is no filter named 'uper'"
  - name: a template that does not parse
    files: {roles/web/templates/site.j2: "one\n{% if port %}\n{% endfor %}\n"}
    finds: 'site.j2:3: broken'
  - name: an unknown test in a condition
    files: {roles/web/tasks/Debian.yml: "- ping:\n  when: port is defind\n"}
    finds: "Debian.yml:2: broken: there is no test named 'defind'"
  - name: an unknown lookup in a variable
    files: {group_vars/all.yml: "a: 1\nb: \"{{ lookup('fiel', 'x') }}\"\n"}
    finds: "all.yml:2: broken: there is no lookup named 'fiel'"
  - name: an unknown handler
    files: {roles/web/tasks/Debian.yml: "- ping:\n  notify: relaod web\n"}
    finds: "Debian.yml:2: broken: there is no handler named 'relaod web'"
  - name: a missing file
    files: {roles/web/tasks/Debian.yml: "- copy:\n    src: absent.conf\n    dest: /x\n"}
    finds: "Debian.yml:2: broken: the file 'absent.conf' is not in the repository"
  - name: a missing task file
    files: {roles/web/tasks/Debian.yml: "- import_tasks: absent.yml\n"}
    finds: 'Debian.yml:1: broken: Could not find'
  - name: a missing role
    files: {roles/web/meta/main.yml: "dependencies:\n  - base\n"}
    finds: "meta/main.yml:2: broken: the role 'base' was not found$"
    verdict: &stopped cannot run; it has 1 fault of its own
  - name: a role that requirements.yml will bring
    files: {roles/web/meta/main.yml: "dependencies: [acme.base]\n", requirements.yml: "- acme.base\n"}
    finds: 'meta/main.yml:1: warning'
    verdict: runs natively
  - name: a module in the shell
    files: {roles/web/tasks/Debian.yml: "- own: {any: thing}\n", library/own: "#!/bin/sh\necho '{}'\n"}
    verdict: runs natively
  - name: a Python module, in two tasks
    files:
      roles/web/tasks/Debian.yml: "- own:\n- own:\n"
      roles/web/library/own.py: "from ansible.module_utils.basic import AnsibleModule\n"
    finds: ["Debian.yml:1: needs Python: the module 'own' is in Python", "Debian.yml:2: needs Python"]
    verdict: needs Python for 2 tasks
  - name: a Python filter
    files:
      roles/web/templates/site.j2: "{{ port | own }}"
      filter_plugins/own.py: "open('ran', 'w')\nclass FilterModule:\n    def filters(self):\n        return {'own': str}\n"
    finds: "site.j2:1: needs Python: the filter 'own' is in Python"
    verdict: needs Python for 1 task
  - name: a module of a collection that is not here
    files: {roles/web/tasks/Debian.yml: "- acme.cloud.server: {name: a}\n"}
    finds: 'Debian.yml:1: needs Python: .* needs the collection acme.cloud'
    verdict: needs Python for 1 task
  - name: an action plugin
    files: {roles/web/tasks/Debian.yml: "- own:\n", action_plugins/own.py: ""}
    finds: "Debian.yml:1: needs Python: 'own' is an action plugin"
    verdict: &python needs Python for 1 task
  - name: a connection plugin
    files: {connection_plugins/own.py: "", roles/web/tasks/Debian.yml: "- {ping: null, connection: own}\n"}
    finds: ['connection_plugins/own.py:1: warning', "Debian.yml:1: cannot run: the connection 'own'"]
    verdict: cannot run
  - name: a callback plugin
    files: {callback_plugins/own.py: ""}
    finds: 'callback_plugins/own.py:1: warning'
    verdict: runs natively
  - name: code that a run would start
    files:
      ansible.cfg: "[defaults]\ninventory = hosts\nvault_password_file = password\nbecome_password_file = password\n[kedge]\nansible_version = 2.20\n"
      hosts: "#!/bin/sh\ntouch ran\n"
      password: "#!/bin/sh\ntouch ran\n"
      group_vars/all.yml: "$ANSIBLE_VAULT;1.1;AES256\n3030\n"
      library/own.js: "require('fs').writeFileSync('ran', '');"
      roles/web/tasks/Debian.yml: "- own:\n"
      roles/web/defaults/main.yml: "$ANSIBLE_VAULT;1.1;AES256\n3030\n"
      other.yml: "- hosts: unknown\n  tasks:\n    - import_tasks: \"{{ lookup('pipe', 'touch ran') }}.txt\"\n"
    verdict: runs natively

  # What does not load
  - name: a main playbook that does not load
    files: {roles/web/tasks/main.yml: "- ping:\n  sudo: true\n", roles/web/tasks/Debian.yml: null}
    finds: 'main.yml:2: broken: conflicting action'
    verdict: *stopped
  - name: a fault that only the loader sees
    files: {roles/web/tasks/main.yml: "- import_tasks: Debian.yml\n  loop: [1]\n"}
    finds: 'main.yml:1: broken: You cannot use loops'
    verdict: *stopped
  - name: a fault for another system that still stops the load
    files:
      roles/web/tasks/main.yml: "- import_tasks: mac.yml\n  when: ansible_system == 'Darwin'\n"
      roles/web/tasks/mac.yml: "- ping:\n  sudo: true\n"
    finds: 'mac.yml:2: broken: conflicting action'
    verdict: *stopped
  - name: a role where the loader does not seek it
    files: {local.yml: "- hosts: all\n  roles: [web, db]\n", other/roles/db/tasks/main.yml: "- ping:\n"}
    finds: "local.yml:2: broken: the role 'db' was not found"
    verdict: *stopped
  - name: a playbook that needs -e
    files: {one.yml: "- hosts: all\n  roles: ['{{ wanted }}']\n"}
    finds: 'one.yml:2: warning: it does not load by itself'
    verdict: runs natively
  - name: an ansible.cfg that does not load
    files: {ansible.cfg: "[defaults]\nforks = many\n"}
    finds: 'ansible.cfg:2: broken: Invalid value'
    verdict: *stopped
  - name: a fact cache that kedge lacks
    files: {ansible.cfg: "[defaults]\nfact_caching = redis\n[kedge]\nansible_version = 2.20\n"}
    finds: "ansible.cfg:2: cannot run: kedge cannot use the fact cache 'redis'"
    verdict: cannot run
  - name: a vars plugin that ansible.cfg enables
    files: {ansible.cfg: "[defaults]\nvars_plugins_enabled = host_group_vars,acme.kit.x\n[kedge]\nansible_version = 2.20\n"}
    finds: "ansible.cfg:2: needs Python: the vars plugin 'acme.kit.x'"
    verdict: *python
  - name: a become method that kedge lacks
    files: {roles/web/tasks/Debian.yml: "- {ping: null, become_method: machinectl}\n"}
    finds: "Debian.yml:1: cannot run: kedge has no become method 'machinectl'"
    verdict: cannot run

  # Reach
  - name: a role that nothing uses
    files: {roles/old/tasks/main.yml: "- ping:\n  sudo: true\n- lvg_of_old: {}\n  when: ansible_system == 'Darwin'\n- zfs: {}\n"}
    finds: ['old/tasks/main.yml:2: warning: no playbook reaches this: conflicting', 'main.yml:3: warning', 'main.yml:5: warning']
    verdict: runs natively
  - name: a task file that no fact can name
    files: {roles/web/tasks/retired.yml: "- zfs: {}\n"}
    finds: 'retired.yml:1: warning: no playbook reaches this'
    verdict: runs natively
  - name: a task file that a variable may name
    files: {roles/web/tasks/main.yml: "- include_tasks: '{{ step }}.yml'\n", roles/web/tasks/retired.yml: "- zfs: {}\n"}
    finds: 'retired.yml:1: needs Python'
    verdict: *python
  - name: a file outside the role that a variable names
    files:
      roles/web/tasks/Debian.yml: "- include_tasks: '{{ item }}'\n  loop: '{{ hooks }}'\n"
      roles/web/defaults/main.yml: "hooks: ['{{ playbook_dir }}/hooks/after.yml']\n"
      hooks/after.yml: "- zfs: {}\n"
    finds: 'hooks/after.yml:1: needs Python'
    verdict: *python
  - name: a computed path, which leads neither into another role nor among handlers
    files:
      roles/web/tasks/Debian.yml: "- include_tasks: '{{ stage }}/{{ step }}.yml'\n"
      roles/web/tasks/setup/one.yml: "- zfs: {}\n"
      roles/web/handlers/main.yml: "- {ping: null, listen: reload web}\n"
      roles/spare/tasks/main.yml: "- zfs: {}\n"
    finds: ['spare/tasks/main.yml:1: warning', 'setup/one.yml:1: needs Python']
    verdict: *python
  - name: a role that a variable may name
    files:
      roles/web/tasks/Debian.yml: "- include_role: {name: '{{ item }}', tasks_from: setup}\n  loop: [a]\n"
      roles/pool/tasks/setup.yml: "- zfs: {}\n"
      roles/macos/tasks/setup.yml: "- osx_defaults: {}\n"
    finds: 'pool/tasks/setup.yml:1: needs Python'
    verdict: *python
  - name: a template that another includes, and one that nothing names
    files:
      roles/web/templates/site.j2: "{% include 'part.j2' %}"
      roles/web/templates/part.j2: "{{ port | uper }}"
      roles/web/templates/spare.j2: "{% if %}"
    finds: ['part.j2:1: broken', 'spare.j2:1: warning: no playbook reaches this']
  - name: a template with a computed name
    files:
      roles/web/tasks/Debian.yml: "- template: {src: '{{ item }}.conf', dest: /x}\n  loop: [a]\n"
      roles/web/templates/a.conf: "{% if %}"
    finds: 'a.conf:1: broken'

  # Other systems
  - name: tasks that are kept to other systems
    files:
      group_vars/all.yml: "is_mac: \"{{ ansible_os_family == 'Darwin' }}\"\n"
      roles/web/tasks/FreeBSD.yml: "- pkgng: {name: x}\n"
      roles/web/tasks/Debian.yml: |
        - {osx_defaults: {}, when: "ansible_facts['os_family'] | lower == 'darwin'"}
        - {osx_defaults: {}, when: [port, "ansible_distribution in ['MacOSX', 'FreeBSD']"]}
        - {osx_defaults: {}, when: "ansible_system != 'Linux'"}
        - {osx_defaults: {}, when: "not (ansible_facts.system == 'Linux')"}
        - {osx_defaults: {}, when: "port and is_mac | bool"}
        - {pkgng: {}, when: "'BSD' in ansible_system or ansible_os_family is match('Solaris|AIX')"}
        - {block: [{win_ping: null}], when: "ansible_os_family == 'Windows'"}
      other.yml: "- {import_playbook: mac.yml, when: \"ansible_system == 'Darwin'\"}\n"
      mac.yml: "- hosts: all\n  tasks: [{osx_defaults: {}}]\n"
    verdict: runs natively
  - name: conditions that may hold on some Linux
    files:
      group_vars/all.yml: "is_mac: false\n"
      roles/web/tasks/Debian.yml: |
        - {zfs: {}, when: "ansible_os_family != 'Darwin'"}
        - {zfs: {}, when: "ansible_distribution in ['MacOSX', 'Pop!_OS']"}
        - {zfs: {}, when: "ansible_system == 'Darwin' or port"}
        - {zfs: {}, when: "ansible_os_family not in ['Debian', 'RedHat']"}
        - {zfs: {}, when: is_mac}
    finds: [':1: needs', ':2: needs', ':3: needs', ':4: needs', ':5: needs']
    verdict: needs Python for 5 tasks
  - name: a file that is reached for both systems
    files:
      roles/web/tasks/Debian.yml: "- {include_tasks: both.yml, when: \"ansible_system == 'Darwin'\"}\n- include_tasks: both.yml\n"
      roles/web/tasks/both.yml: "- zfs: {}\n"
    finds: 'both.yml:1: needs Python'
    verdict: *python

  # Names
  - name: short names of collections
    files: {roles/web/tasks/Debian.yml: "- rabbitmq_user: {}\n- debug: {msg: \"{{ lookup('hashi_vault', 'x') }}\"}\n"}
    finds: [":1: needs Python: the module 'rabbitmq_user'", ":2: needs Python: the lookup 'hashi_vault'"]
    verdict: needs Python for 2 tasks
  - name: a module that is newer than this machine's collection
    files: {roles/web/tasks/Debian.yml: "- community.general.something_of_next_year: {}\n"}
    finds: 'Debian.yml:1: needs Python: .* needs the collection community.general'
    verdict: *python
  - name: a slip in the name of a collection's module
    files: {roles/web/tasks/Debian.yml: "- community.general.timezoen: {}\n"}
    finds: "Debian.yml:1: broken: there is no module .*\\s+Did you mean 'timezone'"
  - name: a misspelt variable and fact
    files:
      roles/web/defaults/main.yml: "listen_address: a\nlisten_port1: 1\n"
      roles/web/templates/site.j2: |
        {{ listen_adress }} {{ listen_port2 }} {{ from_the_command_line }}
        {% set listen_addres = 1 %}{{ listen_addres }} {{ listen_addresss | default(1) }} {{ ansible_os_familiy }}
    finds: ["site.j2:1: warning: nothing sets the variable 'listen_adress'\\s+Did you mean 'listen_address'", 'site.j2:2: .*ansible_os_familiy']
    verdict: runs natively

  # Inventories
  - name: the inventory of ansible.cfg does not parse
    files: {ansible.cfg: "[defaults]\ninventory = hosts\n[kedge]\nansible_version = 2.20\n", hosts: "one\n[web\n"}
    finds: 'hosts:2: broken: the inventory could not be read'
    verdict: *stopped
  - name: an inventory beside the playbook does not parse
    files: {inventory.yml: "all:\n  hosts:\n    one: [\n"}
    finds: 'inventory.yml:\d: broken: the inventory could not be read'
  - name: an inventory plugin that kedge lacks
    files: {ansible.cfg: "[defaults]\ninventory = x.aws_ec2.yml\n[kedge]\nansible_version = 2.20\n", x.aws_ec2.yml: "plugin: amazon.aws.aws_ec2\n"}
    finds: 'x.aws_ec2.yml:1: cannot run: .*amazon.aws.aws_ec2'
    verdict: cannot run
  - name: hosts that match nothing
    files:
      inventory.yml: "---\nall:\n  children:\n    servers:\n      hosts:\n        one:\n"
      other.yml: |
        - hosts: servers:localhost
          tasks: [{group_by: {key: "os_{{ ansible_os_family }}"}}]
        - hosts: os_Debian
        - hosts: severs
    finds: "other.yml:4: warning: hosts: 'severs' matches no host or group.*\\s+Did you mean 'servers'"
    verdict: runs natively

  # Parts that are not here
  - name: a submodule that is not there
    files:
      .gitmodules: "[submodule \"a\"]\n\tpath = roles/base\n[submodule \"b\"]\n\tpath = extras\n"
      roles/web/meta/main.yml: "dependencies: [base]\n"
    finds: ['.gitmodules:2: broken: the submodule roles/base', '.gitmodules:4: warning', 'meta/main.yml:1: warning']
  - name: a role of a collection from git
    files: {roles/web/meta/main.yml: "dependencies: [acme.kit.base]\n", requirements.yml: "collections: [{name: 'https://example.invalid/kit.git', type: git}]\n"}
    finds: 'meta/main.yml:1: warning: .* comes from requirements.yml'
    verdict: runs natively
  - name: requirements that a pull does not read
    files: {roles/web/meta/main.yml: "dependencies: [ntp]\n", galaxy.yml: "roles: [{name: ntp, src: acme.ntp}]\n"}
    finds: 'meta/main.yml:1: warning: .* comes from galaxy.yml.*\s+A pull does not read that file'
    verdict: runs natively
  - name: a load fault after a role that is not here
    files:
      local.yml: "- hosts: all\n  roles: [acme.base, web]\n  tasks: [{import_role: {name: web}, loop: [1]}]\n"
      requirements.yml: "- acme.base\n"
    finds: ['local.yml:2: warning', 'local.yml:3: broken: You cannot use loops']
    verdict: *stopped

  # Layouts
  - name: a site below the top, with its own ansible.cfg and a playbook of any name
    files:
      site/ansible.cfg: "[defaults]\ncollections_path = shared\n[kedge]\nansible_version = 2.20\n"
      site/shared/ansible_collections/acme/base/roles/greet/tasks/main.yml: "- zfs: {}\n"
      site/plays/greet.playbook: "- hosts: localhost\n  roles: [acme.base.greet]\n"
    finds: ['site/ansible.cfg:1: warning: this is read only by a run in site', 'greet/tasks/main.yml:1: needs Python']
    verdict: *python
  - name: a role whose example names it
    files:
      local.yml: null
      tasks/main.yml: "- ping:\n"
      meta/main.yml: "galaxy_info: {namespace: acme, role_name: greeter}\n"
      examples/simple.yml: "- hosts: web\n  roles: [acme.greeter]\n"
    verdict: runs natively
  - name: a connection that localhost overrules
    files: {other.yml: "- hosts: localhost\n  connection: localhost\n"}
    finds: 'other.yml:2: warning'
    verdict: runs natively
  - name: a vendored role with its own ansible.cfg and example
    files:
      roles/spare/ansible.cfg: "[defaults]\nforks = 1\n"
      roles/spare/meta/main.yml: "{}"
      roles/spare/tasks/main.yml: "- zfs: {}\n"
      roles/spare/playbook.yml: "- hosts: all\n  tasks: [{zfs: {}}]\n"
    finds: 'spare/tasks/main.yml:1: warning: no playbook reaches this'
    verdict: runs natively
  - name: playbooks as other editors save them
    files: {mac.yml: "\ufeff---\r# one\r- hosts: all\r  tasks:\r    - zfs: {}\r", json: '[{"hosts": "all", "tasks": [{"zfs": {}}]}]'}
    finds: ['json:1: needs Python', 'mac.yml:\d: needs Python']
    verdict: needs Python for 2 tasks

  # Versions
  - name: templates that depend on the version, where none is named
    files: {ansible.cfg: null, roles/web/tasks/Debian.yml: "- set_fact: {code: '{{ out.rc }}'}\n"}
    finds: ['Debian.yml:1: warning: this depends on the version of Ansible: .*number.*$(?![^]*kedge)', 'vars/site.yml:1: .*\s+Name .*\[kedge\]']
    verdict: runs natively
  - name: the same, with the version pinned for pip
    files: {ansible.cfg: null, requirements.txt: "ansible-core==2.17.4\n", roles/web/tasks/Debian.yml: "- set_fact: {code: '{{ out.rc }}'}\n"}
    verdict: runs natively
