- name: a script takes key=value arguments, and may set facts
  files:
    library/old: |
      #!/bin/sh
      . "$1"
      echo "noise"
      echo "{\"changed\": true, \"ansible_facts\": {\"greeting\": \"$word\"}}"
  tasks: |
    - old: {word: "it's two"}
    - debug: {msg: "{{ greeting }}"}
  says: [it's two]
  recap: ok=2 changed=1

- name: a role's script takes JSON, and wins over kedge's module of its name
  files:
    roles/r/library/ping.sh: |
      #!/bin/sh
      # WANT_JSON
      echo "{\"given\": $(cat "$1")}"
    roles/r/tasks/main.yml: |
      - {ping: {list: [1, two]}, register: own}
      - {ansible.builtin.ping: null, register: builtin}
      - debug: {msg: "{{ own.given.list }} {{ builtin.ping }}"}
  playbook: "[{hosts: all, gather_facts: false, roles: [r]}]"
  says: ["[1, 'two'] pong"]

- name: a script that does not know of check mode is not run in it
  differs: Ansible runs it
  files: {library/blind: "#!/bin/sh\ntouch ran; echo '{}'\n"}
  tasks: |
    - blind:
    - debug: {msg: "{{ 'ran' is exists }}"}
  args: [--check]
  says: [false]

- name: a module that prints no JSON fails with its output
  files: {library/broken: "#!/bin/sh\necho 'no such luck' >&2; exit 3\n"}
  tasks: |
    - broken:
  exit: 2
  shows: [MODULE FAILURE, no such luck]

- name: a Python module uses module_utils, check mode, diff, environment and no_log options
  needs: [ansible-doc]
  files: &python
    module_utils/words.py: "def shout(text):\n    return text.upper()\n"
    library/note.py: |
      #!/usr/bin/python
      import os
      from ansible.module_utils.basic import AnsibleModule
      from ansible.module_utils.words import shout
      module = AnsibleModule({'text': {}, 'key': {'no_log': True}}, supports_check_mode=True)
      module.exit_json(changed=True, said=shout(module.params['text']), check=module.check_mode,
                       site=os.environ.get('SITE'), key=module.params['key'], diff={'before': 'old\n', 'after': 'new\n'})
  tasks: |
    - {note: {text: hi, key: hidden-word}, environment: {SITE: lisbon}, register: out}
    - debug: {msg: "{{ out.said }} {{ out.check }} {{ out.site }}"}
  args: [--check, --diff, -v]
  says: [HI True lisbon]
  shows: ['^\+new']
  hides: [hidden-word]

- name: a Python module runs in the background
  needs: [ansible-doc]
  files: *python
  tasks: |
    - {note: {text: later}, async: 30, poll: 0, register: job}
    - {async_status: {jid: "{{ job.ansible_job_id }}"}, register: out, until: out.finished, retries: 100, delay: 0.1}
    - debug: {msg: "{{ out.said }}"}
  says: [LATER]

- name: a collection's module, filter and lookup are found, through a redirect and with its group's defaults
  needs: [ansible-doc]
  files:
    collections/ansible_collections/acme/kit/meta/runtime.yml: |
      plugin_routing: {modules: {former: {redirect: acme.kit.echo}}}
      action_groups: {all: [echo]}
    collections/ansible_collections/acme/kit/plugins/module_utils/shared.py: "MARK = '!'\n"
    collections/ansible_collections/acme/kit/plugins/modules/echo.py: |
      from ansible.module_utils.basic import AnsibleModule
      from ..module_utils.shared import MARK
      module = AnsibleModule({'text': {}})
      module.exit_json(text=module.params['text'] + MARK)
    collections/ansible_collections/acme/kit/plugins/filter/marks.py: |
      from ansible_collections.acme.kit.plugins.module_utils.shared import MARK
      class FilterModule:
          def filters(self):
              return {'marked': lambda text, times=1: text + MARK * times}
    collections/ansible_collections/acme/kit/plugins/lookup/named.py: |
      from ansible.plugins.lookup import LookupBase
      class LookupModule(LookupBase):
          def run(self, terms, variables=None, **options):
              return [self._templar.template('{{ %s }}' % terms[0]) + variables['inventory_hostname'] + options['end']]
  playbook: |
    - hosts: all
      gather_facts: false
      vars: {word: "{{ 'a' ~ 'b' }}"}
      module_defaults: {group/acme.kit.all: {text: usual}}
      tasks:
        - {acme.kit.former: null, register: out}
        - debug: {msg: "{{ out.text }} {{ 'x' | acme.kit.marked(times=2) }} {{ lookup('acme.kit.named', 'word', end='.') }}"}
  says: [usual! x!! ablocalhost.]

- name: values cross to Python with their types, order, undefinedness and unsafe mark
  needs: [ansible-doc]
  files:
    filter_plugins/probe.py: |
      from jinja2 import Undefined
      class FilterModule:
          def filters(self):
              return {
                  'same': lambda value: value,
                  'kind': lambda value: 'undefined' if isinstance(value, Undefined) else 'unsafe' if hasattr(value, '__UNSAFE__') else 'plain',
                  'upper': lambda value: 'own',
              }
    test_plugins/probe.py: |
      class TestModule:
          def tests(self):
              return {'short': lambda value: len(value) < 3}
  tasks: |
    - {command: "echo '{{ '{{' }} 6 * 7 }}'", register: out}
    - set_fact: {back: "{{ out.stdout | same }}"}
    - debug: {msg: "<{{ {2: 1.0, 1: (none, 10 ** 20, true)} | same }}>"}
    - debug: {msg: "{{ 'a' | kind }} {{ nothing | kind }} {{ out.start | kind }} {{ nothing | same is defined }} {{ back }}"}
    - debug: {msg: "{{ 'ab' is short }} {{ 'x' | upper }}"}
  says: ["<{2: 1.0, 1: (None, 100000000000000000000, True)}>", "plain undefined unsafe False {{ 6 * 7 }}", True own]

- name: a Python filter that fails is named with its line
  needs: [python3]
  differs: &own the message is kedge's own
  files:
    filter_plugins/bad.py: |
      class FilterModule:
          def filters(self):
              return {'halve': self.halve}
          def halve(self, value):
              return value / 0
  tasks: |
    - debug: {msg: "{{ 1 | halve }}"}
  exit: 2
  shows: [ZeroDivisionError, 'bad.py:5']

- name: a run that uses no Python plugin starts no Python
  differs: Ansible loads every filter file
  files:
    filter_plugins/unused.py: "open('started', 'w')\nclass FilterModule:\n    def filters(self):\n        return {'unused': str}\n"
  tasks: |
    - debug: {msg: "{{ ['a'] | map('upper') | join }} {{ 'started' is exists }}"}
  says: [A False]

- name: a callback only warns
  differs: Ansible runs it
  files: {callback_plugins/fancy.py: ""}
  tasks: |
    - ping:
  shows: ['fancy.py\sis\snot\srun']

- name: a TypeScript plugin that does not parse is named with its line
  differs: *own
  files: {library/bad.ts: "const a: number = 1;\nconst = 2;\n"}
  tasks: |
    - bad:
  exit: 4
  shows: ['bad.ts:2']

- name: a filter whose name is computed is found, past a file that does not load
  needs: [python3]
  files:
    filter_plugins/a_broken.py: "import no_such_package\n"
    filter_plugins/b_computed.py: "class FilterModule:\n    def filters(self):\n        return {'tw' + name: lambda v: v * 2 for name in ['ice']}\n"
  tasks: |
    - debug: {msg: "{{ 'ab' | twice }}"}
  says: [abab]
  shows: [Skipping filter plugin]

- name: a Python lookup may return a dict
  needs: [ansible-doc]
  files:
    lookup_plugins/pairs.py: |
      from ansible.plugins.lookup import LookupBase
      class LookupModule(LookupBase):
          def run(self, terms, variables=None):
              return {'a': 1, 'b': 2}
  tasks: |
    - debug: {msg: "{{ query('pairs').b }} {{ lookup('pairs') }}"}
  says: ["2 a,b"]
