- name: each level of precedence outranks those below it
  files:
    roles/r/defaults/main.yml: "{a: defaults, b: defaults}"
    group_vars/all.yml: "{b: group, c: group}"
    host_vars/localhost.yml: "{c: host, d: host}"
    more.yml: "{e: file, f: file}"
    roles/r/vars/main.yml: "{f: role, g: role}"
    roles/r/vars/included.yml: "{i: included, j: included}"
    roles/r/tasks/main.yml: |
      - include_vars: included.yml
      - set_fact: {j: fact, k: fact}
      - block:
          - include_tasks: inner.yml
            vars: {l: include, m: include}
        vars: {g: block, h: block}
    roles/r/tasks/inner.yml: |
      - debug: {msg: "{{ [a, b, c, d, e, f, g, h, i, j, k, l, m] | join(' ') }}"}
        vars: {h: task, i: task}
  playbook: |
    - hosts: all
      gather_facts: false
      vars: {d: play, e: play}
      vars_files: [more.yml]
      roles: [{role: r, k: param, l: param}]
  args: [-e, m=extra]
  says: [defaults group host play file role block task included fact param include extra]

- name: the vars of a role's entry, against its own and against facts
  files:
    roles/r/vars/main.yml: "{own: main}"
    roles/r/defaults/main.yml: "{plain: defaults}"
    roles/r/tasks/main.yml: '[debug: {msg: "{{ own }} {{ plain }} {{ set }}"}]'
  playbook: |
    - hosts: all
      gather_facts: false
      pre_tasks: [set_fact: {set: fact}]
      roles: [{role: r, vars: {own: entry, plain: entry, set: entry}}]
      tasks:
        - import_role: {name: r}
          vars: {own: import, plain: import, set: import}
        - include_role: {name: r}
          vars: {own: include, plain: include, set: include}
  says: [main entry fact, import import fact, include include include]

- name: variables are lazy, and may refer to later ones
  playbook: |
    - hosts: all
      gather_facts: false
      vars: {url: "http://{{ host }}:{{ port }}", host: "{{ inventory_hostname }}", unused: "{{ nothing }}"}
      tasks:
        - set_fact: {port: 80}
        - debug: {msg: "{{ url }} {{ unused | default('none') }}"}
  says: ["http://localhost:80 none"]

- name: text from the host is never evaluated
  files: {evil.txt: "{{ 6 * 7 }}"}
  tasks: |
    - {command: cat evil.txt, register: out}
    - set_fact: {kept: "{{ out.stdout }}", nested: {list: ["<{{ out.stdout }}>"]}, read: "{{ lookup('file', 'evil.txt') }}"}
    - set_fact: {again: "{{ hostvars[inventory_hostname].kept }}"}
    - debug: {msg: "{{ item }}"}
      loop: ["{{ kept }}", "{{ nested.list[0] }}", "{{ read }}", "{{ again }}"]
  says: ["{{ 6 * 7 }}", "<{{ 6 * 7 }}>", "{{ 6 * 7 }}", "{{ 6 * 7 }}"]

- name: a condition made from the host's text is refused
  tasks: |
    - {command: echo 1 == 1, register: out}
    - {debug: {msg: ran}, when: "{{ out.stdout }}"}
  exit: 2
  says: []
  shows: [unsafe]

- name: debug does not evaluate an expression from the host
  differs: Ansible prints the text as a message of its own
  tasks: |
    - {command: echo 6*7, register: out}
    - debug: {var: "{{ out.stdout }}"}
  hides: ['42']

- name: omit leaves an option out, and a keyword to the level around it
  tasks: |
    - debug: {msg: "{{ missing | default(omit) }}"}
    - block:
        - {fail: null, ignore_errors: "{{ omit }}"}
      ignore_errors: true
  says: [Hello world!]

- name: a mode keeps the digits that its author wrote
  differs: Ansible turns 0750 into 488 on the way
  playbook: |
    - hosts: all
      gather_facts: false
      vars: {wanted: {m: 0640}, indirect: "{{ wanted.m }}", plain: 755, decimal: 420}
      tasks:
        - set_fact: {kept: "{{ indirect }}"}
        - file: {path: "{{ playbook_dir }}/d{{ n }}", state: directory, mode: "{{ item }}"}
          loop: [0750, "2775", "{{ plain }}", "{{ kept }}", "{{ decimal }}"]
          loop_control: {index_var: n}
        - debug: {msg: "{{ lookup('pipe', 'stat -c %a d0 d1 d2 d3 d4').split() | join(' ') }}"}
  says: [750 2775 755 640 644]

- name: vars_files take facts in their names, and the first of a list that exists
  files: {Linux.yml: "{kernel: found}", default.yml: "{other: fallback}"}
  playbook: |
    - hosts: all
      gather_subset: [min]
      vars_files: ["{{ ansible_system }}.yml", [absent.yml, default.yml]]
      tasks: [debug: {msg: "{{ kernel }} {{ other }} {{ ansible_facts.system }}"}]
  says: [found fallback Linux]

- name: hash_behaviour merge joins dicts across levels
  env: {ANSIBLE_HASH_BEHAVIOUR: merge}
  files: {group_vars/all.yml: "d: {a: 1, n: {x: 1}}"}
  tasks: |
    - set_fact: {d: {n: {y: 2}}}
    - debug: {msg: "{{ d }}"}
  says: [{a: 1, n: {x: 1, y: 2}}]

- name: magic variables describe the run
  hosts: a,b
  files: {roles/r/tasks/main.yml: '[{debug: {msg: "{{ role_name }} {{ role_path | basename }} {{ ansible_play_name }}"}, run_once: true}]'}
  playbook: |
    - name: tour
      hosts: all
      gather_facts: false
      roles: [r]
      tasks:
        - {fail: null, when: inventory_hostname == 'a'}
        - debug: {msg: "{{ ansible_play_hosts }}/{{ ansible_play_hosts_all | length }}/{{ groups.all | last }}/{{ vars['inventory_hostname'] }}/{{ ansible_connection }}"}
  exit: 2
  says: [a r r tour, "b ['b']/2/b/b/local"]

- name: vars_prompt takes defaults with nobody there, and yields to extra vars
  playbook: |
    - hosts: all
      gather_facts: false
      vars_prompt: [{name: one, default: usual}, {name: two, default: usual}]
      tasks: [debug: {msg: "{{ one }} {{ two }}"}]
  args: [-e, two=given]
  says: [usual given]

- name: include_vars reads a folder in order, under a name
  files: {vars/d/1.yml: "{a: 1, b: 1}", vars/d/2.yml: "{b: 2}", vars/d/sub/3.yml: "{c: '{{ 1 + 2 }}'}", vars/d/notes.txt: x}
  tasks: |
    - include_vars: {dir: vars/d, name: all, ignore_unknown_extensions: true}
    - debug: {msg: "{{ all.a }}{{ all.b }}{{ all.c }}"}
  says: ["123"]

- name: add_host and group_by shape later plays
  hosts: a
  playbook: |
    - hosts: all
      gather_facts: false
      tasks:
        - add_host: {name: b, groups: [new], colour: red}
        - group_by: {key: new}
    - hosts: new
      order: sorted
      gather_facts: false
      tasks: [debug: {msg: "{{ colour | default('none') }}"}]
  says: [a none, b red]

- name: set_stats adds up
  env: {ANSIBLE_SHOW_CUSTOM_STATS: "1"}
  tasks: |
    - set_stats: {data: {count: 2}}
    - set_stats: {data: {count: 3}}
  shows: ['RUN: \{ ?"count": 5\}']

- name: a play's environment may build on the facts that it is about to gather
  playbook: |
    - hosts: all
      gather_subset: [min]
      environment: {PATH: "/opt/bin:{{ ansible_env.PATH }}", SITE: lisbon}
      tasks:
        - {shell: "echo ${PATH%%:*}", register: out}
        - debug: {msg: "{{ out.stdout }} {{ ansible_env.SITE }}"}
  says: [/opt/bin lisbon]

- name: JSON text stays text after set_fact
  tasks: |
    - set_fact: {text: "{{ {'a': 1} | to_json }}"}
    - debug: {msg: "{{ text }}"}
  says: ['{"a": 1}']

- name: the jsonfile fact cache spares a later play the gathering
  env: {ANSIBLE_CACHE_PLUGIN: jsonfile, ANSIBLE_CACHE_PLUGIN_CONNECTION: cache, ANSIBLE_GATHERING: smart}
  files: {cache/localhost: '{"module_setup": true, "_ansible_facts_gathered": true, "ansible_system": "cached"}'}
  playbook: |
    - hosts: all
      tasks:
        - set_fact: {kept: 1, cacheable: true}
        - debug: {msg: "{{ ansible_system }} {{ (lookup('file', 'cache/localhost') | from_json).kept }}"}
  says: [cached 1]

- name: hostvars and vars keep the host's text apart from the repository's, however they are read
  env: {ANSIBLE_JINJA2_NATIVE: "1"}
  files: {evil.txt: "{{ 6 * 7 }}", group_vars/all.yml: "limit: 3"}
  tasks: |
    - {command: cat evil.txt, register: out}
    - set_fact:
        first: "{{ hostvars.localhost.out.stdout }}"
        second: "{{ hostvars.localhost.out.stdout }}"
        whole: "{{ hostvars.localhost }}"
        merged: "{{ {} | combine(vars) }}"
    - debug: {msg: "{{ first }} {{ second }} {{ whole.out.stdout }} {{ merged.out.stdout }} {{ item.out.stdout }}"}
      loop: "{{ hostvars.values() | list }}"
      loop_control: {label: host}
      when: "{{ hostvars.localhost.limit }} == 3"
  says: ["{{ 6 * 7 }} {{ 6 * 7 }} {{ 6 * 7 }} {{ 6 * 7 }} {{ 6 * 7 }}"]

- name: the registered result of include_vars gives its variables rendered
  files: {more.yml: "sum: '{{ 1 + 2 }}'"}
  tasks: |
    - {include_vars: more.yml, register: loaded}
    - debug: {msg: "{{ loaded.ansible_facts.sum }}"}
  says: ["3"]

- name: random picks from a huge range without listing it
  tasks: |
    - debug: {msg: "{{ range(2 ** 31, 2 ** 32) | random(seed='a') }} {{ range(0, 60, 5) | random(seed='a') }}"}
  says: [3315841610 20]
