- name: action plugins run kedge's modules, commands, and the actions that they inherit from
  needs: [ansible-doc]
  files:
    action_plugins/greet.py: |
      from ansible.errors import AnsibleActionFail, AnsibleActionSkip
      from ansible.plugins.action import ActionBase
      from ansible.utils.display import Display
      class ActionModule(ActionBase):
          calls = []
          def run(self, tmp=None, task_vars=None):
              result = super().run(tmp, task_vars)
              self.calls.append(1)
              mode = self._task.args.get('mode')
              if mode == 'fail':
                  raise AnsibleActionFail('no good', result={'why': 'asked'})
              if mode == 'skip':
                  raise AnsibleActionSkip('not now')
              if mode == 'crash':
                  return 1 / 0
              Display().warning('greeting %s' % task_vars['hostvars']['localhost']['inventory_hostname'])
              word = self._templar.template(task_vars['word'])
              line = {'path': task_vars['playbook_dir'] + '/greeting', 'line': word, 'create': True}
              result.update(self._execute_module('ansible.legacy.lineinfile', line, task_vars=task_vars))
              result['own'] = self._execute_module(task_vars=task_vars)['given']
              result['said'] = self._low_level_execute_command('echo $SITE; exit 3')['rc']
              return dict(result, ansible_facts={'calls': len(self.calls)})
    library/greet: "#!/bin/sh\n. \"$1\"; echo \"{\\\"given\\\": \\\"$mode\\\"}\"\n"
    action_plugins/quiet_shell.py: |
      from ansible.plugins.action.shell import ActionModule as Shell
      class ActionModule(Shell):
          def run(self, tmp=None, task_vars=None):
              self._task.args['_raw_params'] = self._task.args.pop('cmd')
              result = super().run(tmp, task_vars)
              result.pop('failed', None)
              return result
    roles/r/action_plugins/loud_template.py: |
      from ansible.plugins.action.template import ActionModule as Template
      class ActionModule(Template):
          def run(self, tmp=None, task_vars=None):
              return super().run(tmp, dict(task_vars, word=self._templar.template(task_vars['word']).upper()))
    action_plugins/own_copy.py: "from ansible.plugins.action.copy import ActionModule as Copy\nclass ActionModule(Copy):\n    pass\n"
    action_plugins/raw.py: |
      from ansible.plugins.action import ActionBase
      class ActionModule(ActionBase):
          def run(self, tmp=None, task_vars=None):
              return {'given': self._task.args['_raw_params']}
    files/tree/inner/leaf: green
    roles/r/templates/t.j2: "{{ word }} there\n"
    roles/r/tasks/main.yml: |
      - {loud_template: {src: t.j2, dest: "{{ playbook_dir }}/t", mode: "0640"}, register: made, loop: [1, 2]}
      - debug: {msg: "{{ made.results | map(attribute='changed') | list }} {{ lookup('file', playbook_dir ~ '/t') }}"}
  playbook: |
    - hosts: all
      gather_facts: false
      vars: {word: "{{ 'hel' ~ 'lo' }}"}
      roles: [r]
      tasks:
        - {greet: {mode: plain}, register: out, loop: [1, 2]}
        - debug: {msg: "{{ out.results | map(attribute='changed') | list }} {{ out.results[0].own }} {{ out.results[0].said }}"}
        - greet: {mode: again}
        - debug: {msg: "{{ calls }} {{ lookup('file', 'greeting') }}"}
        - {greet: {mode: fail}, register: failed, ignore_errors: true}
        - {greet: {mode: skip}, register: skipped}
        - {greet: {mode: crash}, ignore_errors: true}
        - {quiet_shell: {cmd: "echo a | tr a b; exit 2"}, register: shell, ignore_errors: true}
        - {own_copy: {src: tree, dest: "{{ playbook_dir }}/out/"}, loop: [1, 2]}
        - {raw: echo a=b, register: raw}
        - assert: {that: ["lookup('file', 'out/tree/inner/leaf') == 'green'", raw.given == 'echo a=b']}
        - debug: {msg: "{{ failed.why }} {{ skipped is skipped }} {{ shell.stdout }} {{ shell is failed }}"}
  says: ['[True, False] HELLO there', '[True, False] plain 3', 1 hello, asked True b True]
  shows: ['WARNING.*greeting localhost', no good, division by zero]

- name: an action plugin obeys check mode and the task's timeout
  needs: [ansible-doc]
  files:
    action_plugins/slow.py: |
      import time
      from ansible.plugins.action import ActionBase
      class ActionModule(ActionBase):
          def run(self, tmp=None, task_vars=None):
              time.sleep(self._task.args['seconds'])
              options = {'path': task_vars['playbook_dir'] + '/made', 'state': 'directory'}
              return self._execute_module('file', options, task_vars=task_vars)
  tasks: |
    - {slow: {seconds: 0}, check_mode: true, register: dry}
    - {slow: {seconds: 60}, timeout: 1, ignore_errors: true, register: late}
    - debug: {msg: "{{ dry is changed }} {{ late is failed }} {{ (playbook_dir ~ '/made') is exists }}"}
  says: [True True False]

- name: vars plugins give variables below those of group_vars, unless they are enabled after it
  needs: [ansible-doc]
  files:
    ansible.cfg: "[defaults]\nvars_plugins_enabled = host_group_vars,acme.kit.late\nvault_password_file = password\n"
    password: secret
    vars_plugins/early.py: |
      import os
      from ansible.inventory.host import Host
      from ansible.plugins.vars import BaseVarsPlugin
      class VarsModule(BaseVarsPlugin):
          def get_vars(self, loader, path, entities, cache=True):
              if isinstance(entities[0], Host):
                  return {'host': entities[0].name, **loader.load_from_file(os.path.join(path, 'locked.yml'))}
              return {'first': 'plugin', 'second': 'plugin'} if entities[0].name == 'all' else {}
    vars_plugins/off.py: "from ansible.plugins.vars import BaseVarsPlugin\nclass VarsModule(BaseVarsPlugin):\n    REQUIRES_ENABLED = True\n    def get_vars(self, *given): return {'off': 1}\n"
    collections/ansible_collections/acme/kit/plugins/vars/late.py: |
      from ansible.plugins.vars import BaseVarsPlugin
      class VarsModule(BaseVarsPlugin):
          def get_vars(self, loader, path, entities, cache=True):
              return {'third': 'late'}
    group_vars/all.yml: "{second: file, third: file}"
    locked.yml: |
      $ANSIBLE_VAULT;1.1;AES256
      39373832376364636562303965353731333961366266613731613931306434343663373934623031
      3864366162373531316264633232623563306132653765630a626137313831636166356531336565
      31656165316332313137363335323161653765623437626639373462363163346263356162646235
      3033343839306163640a613961363163356435626538323530616236333062373131346230653762
      6633
  tasks: |
    - debug: {msg: "{{ first }} {{ second }} {{ third }} {{ host }} {{ opened | length }} {{ off is defined }}"}
  says: [plugin file late localhost 6 False]

- name: a vars plugin that fails stops the run, with its line
  needs: [ansible-doc]
  differs: Ansible words it otherwise
  files:
    vars_plugins/bad.py: |
      from ansible.plugins.vars import BaseVarsPlugin
      class VarsModule(BaseVarsPlugin):
          def get_vars(self, loader, path, entities):
              raise OSError('the vault server is down')
  tasks: |
    - debug: {msg: ran}
  exit: 1
  says: []
  shows: [the vault server is down, 'bad.py:4']

- name: each run of a Python module starts clean, and sees what earlier tasks did
  needs: [ansible-doc]
  files:
    library/probe.py: |
      import os, sys
      from ansible.module_utils import basic
      module = basic.AnsibleModule({'do': {}})
      seen = getattr(basic, 'left_behind', False) or 'LEFT' in os.environ
      basic.left_behind = os.environ['LEFT'] = 'yes'
      if module.params['do'] == 'die':
          os.kill(os.getpid(), 9)
      if module.params['do'] == 'hang':
          module.run_command(['sleep', '60'])
      if module.params['do'] == 'warn':
          module.warn('mind the gap')
          module.deprecate('this will go', version='99.0', collection_name='acme.kit')
          unclosed = open('unclosed', 'w')
          unclosed.write('flushed')
      try:
          import newcomer
      except ImportError:
          newcomer = None
      module.exit_json(seen=seen, site=os.environ.get('SITE'), has=newcomer is not None)
  playbook: |
    - hosts: all
      gather_facts: false
      environment: {PYTHONPATH: "{{ playbook_dir }}/packages"}
      tasks:
        - {probe: {do: warn}, register: first}
        - {probe: null, register: second}
        - {probe: {do: die}, register: died, ignore_errors: true}
        - copy: {dest: "{{ playbook_dir }}/packages/", src: play.yml}
        - copy: {dest: "{{ playbook_dir }}/packages/newcomer.py", content: ""}
        - {probe: null, register: third}
        - {probe: {do: hang}, timeout: 1, register: hung, ignore_errors: true}
        - {probe: null, environment: {SITE: lisbon}, register: fourth}
        - debug: {msg: "{{ first.warnings[0] }}, {{ first.deprecations[0].msg }}, {{ lookup('file', 'unclosed') }}"}
        - debug: {msg: "{{ second.seen }} {{ second.has }} {{ died is failed }} {{ third.has }} {{ hung is failed }} {{ fourth.site }}"}
  says: ['mind the gap, this will go, flushed', False False True True True lisbon]
  shows: ['WARNING\]: mind the gap$', 'DEPRECATION WARNING\]: this will go']
