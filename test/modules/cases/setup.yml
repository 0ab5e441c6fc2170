cases:
  - name: reads local facts of each kind
    files:
      facts/ini.fact: "[one]\nKey = a b\n"
      facts/json.fact: '{"n": 1.0}'
      facts/program.fact: "#!/bin/sh\necho '[\"{{ 1 + 1 }}\"]'\n"
      facts/failing.fact: "#!/bin/sh\nexit 3\n"
      facts/junk.fact: junk
      facts/other.txt: '{}'
    task: {setup: {fact_path: '{{ dir }}/facts', filter: ansible_local}}
    changed: false
    result:
      - result.ansible_facts.keys() | reject('eq', 'discovered_interpreter_python') | list == ['ansible_local']
      - ansible_local | sort == ['failing', 'ini', 'json', 'junk', 'program']
      - "ansible_local.ini == {'one': {'key': 'a b'}}"
      - ansible_local.json.n is float
      - ansible_local.program[0] | length == 11
      - "'rc: 3' in ansible_local.failing and 'error loading facts' in ansible_local.junk"
  - name: gather_facts passes its options on
    task: {gather_facts: {gather_subset: '!all,!min,env'}, environment: {GREETING: hello}}
    changed: false
    result: [ansible_facts.env.GREETING == 'hello', ansible_hostname is undefined]
