# Each case is a sound repository with one file added or replaced, and the one finding that this must give.
sound:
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
    finds: "meta/main.yml:2: broken: the role 'base' was not found"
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
    finds: "Debian.yml:1: needs Python: the module 'own' is in Python\n.*Debian.yml:2: needs Python"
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
    finds: "Debian.yml:1: cannot run: 'own' is an action plugin"
  - name: a connection plugin
    files: {connection_plugins/own.py: ""}
    finds: 'connection_plugins/own.py:1: cannot run'
  - name: a callback plugin
    files: {callback_plugins/own.py: ""}
    finds: 'callback_plugins/own.py:1: warning'
    verdict: runs natively
  - name: code that a run would start
    files:
      ansible.cfg: "[defaults]\ninventory = hosts\nvault_password_file = password\n"
      hosts: "#!/bin/sh\ntouch ran\n"
      password: "#!/bin/sh\ntouch ran\n"
      group_vars/all.yml: "$ANSIBLE_VAULT;1.1;AES256\n3030\n"
      library/own.js: "require('fs').writeFileSync('ran', '');"
      roles/web/tasks/Debian.yml: "- import_tasks: \"{{ lookup('pipe', 'touch ran') }}\"\n- own:\n"
    verdict: runs natively
