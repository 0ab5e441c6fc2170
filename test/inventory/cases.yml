# What `kedge inventory` prints. `args` is `--list` unless given, and the source is `hosts` unless `-i` names one.
# `gives` is the JSON, `prints` the text; `warns` and `fails` are regular expressions for standard error.
- name: INI values are Python literals or text
  files:
    hosts: |
      one:2222 a=1 b="x y" c='[1, "é"]' d=True e=None f=1.50 g=010 h= i=yes j="'1'" k=a#b l=0x10
      [all:vars]
      m = text # not a comment
      n="quoted"
      o={'a': [1]}
      p=false
      q=a=b
  args: --host one
  gives: {a: 1, ansible_port: 2222, b: x y, c: [1, é], d: true, e: null, f: 1.5, g: '010', h: '', i: 'yes', j: '1',
    k: a, m: 'text # not a comment', n: quoted, o: {a: [1]}, p: 'false', q: a=b}
- name: INI groups, ranges and children declared later
  files:
    hosts: |
      ; a comment
      loose
      both
      [prod:children]   # another
      web
      db # and another
      [web]
      w[08:10].example.com
      both
      [db]
      d[a:e:2]-[1:2]
      n[:2]
      [empty]
  gives:
    _meta:
      hostvars: {}
    all:
      children: [ungrouped, prod, empty]
    db:
      hosts: [da-1, da-2, dc-1, dc-2, de-1, de-2, n0, n1, n2]
    prod:
      children: [web, db]
    ungrouped:
      hosts: [loose]
    web:
      hosts: [w08.example.com, w09.example.com, w10.example.com, both]
- name: addresses and ports
  files:
    hosts: |
      10.0.0.[1:2]:22
      [2001:db8::1]:2200 a=1
      2001:db8::2
      name_:22
      web[1:2]:2222
  gives:
    _meta:
      hostvars:
        10.0.0.1: {ansible_port: 22}
        10.0.0.2: {ansible_port: 22}
        2001:db8::1: {a: 1, ansible_port: 2200}
        web1: {ansible_port: 2222}
        web2: {ansible_port: 2222}
    all:
      children: [ungrouped]
    ungrouped:
      hosts: [10.0.0.1, 10.0.0.2, '2001:db8::1', '2001:db8::2', 'name_:22', web1, web2]
- name: a group's depth, priority and name set its precedence
  files:
    hosts: |
      [a]
      h
      [b]
      h
      [c]
      h
      [deep]
      h
      [z:children]
      deep
      [a:vars]
      ansible_group_priority=10
      x=a
      w=a
      [b:vars]
      x=b
      y=b
      [c:vars]
      y=c
      [deep:vars]
      w=deep
      [z:vars]
      w=z
  args: --host h
  gives: {w: deep, x: a, y: c}
- name: files beside the inventory, then beside the playbook
  files:
    inv/hosts: "[web]\nh own=line\n[web:vars]\na=ini\nb=ini\n"
    inv/group_vars/all.yml: "{a: inv-all, b: inv-all, c: inv-all, own: all}"
    inv/group_vars/web/10.yml: "{b: first, d: first, e: first}"
    inv/group_vars/web/20/x: "{d: second}"
    inv/group_vars/web/.hidden.yml: "{d: hidden}"
    inv/group_vars/web/30.txt: "{d: text}"
    inv/group_vars/web/30.yml~: "{d: backup}"
    inv/group_vars/web.yml: "{shadowed: true}"
    inv/host_vars/h.json: '{"f": "inv-host", "g": "inv-host"}'
    play/group_vars/all: "{b: play-all, c: play-all}"
    play/group_vars/web.yaml: "{e: play-web}"
    play/host_vars/h.yml: "{g: play-host}"
    play/host_vars/other.yml: ""
  args: -i inv/hosts --playbook-dir play --host h
  gives: {a: inv-all, b: first, c: play-all, d: second, e: play-web, f: inv-host, g: play-host, own: line}
- name: hash_behaviour merges dicts
  files:
    hosts: "[web]\nh m=\"{'b': 2}\"\n"
    group_vars/all.yml: "m: {a: 1, b: 1, c: {d: 1}}"
    host_vars/h.yml: "m: {c: {e: 2}}"
    ansible.cfg: "[defaults]\nhash_behaviour = merge\n"
  args: --host h
  gives: {m: {a: 1, b: 2, c: {d: 1, e: 2}}}
- name: YAML
  files:
    hosts.yml: |
      all:
        hosts: {top: }
        vars: {v: 1}
        children:
          web:
            hosts:
              w[1:2]:8022: {port: 80}
            children: {edge: {hosts: solo}}
          db: {hosts: {w1: {port: 81}}, typo: {a: 1}}
      other: {children: edge}
      nothing:
  args: -i hosts.yml --list
  warns: Skipping unexpected key \(typo\)
  gives:
    _meta:
      hostvars:
        solo: {v: 1}
        top: {v: 1}
        w1: {ansible_port: 8022, port: 81, v: 1}
        w2: {ansible_port: 8022, port: 80, v: 1}
    all:
      children: [ungrouped, web, db, other, nothing]
    db:
      hosts: [w1]
    edge:
      hosts: [solo]
    other:
      children: [edge]
    ungrouped:
      hosts: [top]
    web:
      children: [edge]
      hosts: [w1, w2]
- name: JSON
  files: {hosts.json: '{"web": {"hosts": {"a": null}, "vars": {"n": 1.0}}}'}
  args: -i hosts.json --list
  gives:
    _meta:
      hostvars:
        a: {n: 1.0}
    all:
      children: [ungrouped, web]
    web:
      hosts: [a]
- name: YAML with no extension
  files: {hosts: "web:\n  hosts:\n    a:\n"}
  gives:
    _meta:
      hostvars: {}
    all:
      children: [ungrouped, web]
    web:
      hosts: [a]
- name: TOML
  files:
    hosts.toml: |
      [web]
      children = ["edge"]
      vars = { n = 1, f = 1.5 }
      [edge.hosts]
      "e[1:2]" = { on = true }
  args: -i hosts.toml --list
  gives:
    _meta:
      hostvars:
        e1: {f: 1.5, n: 1, 'on': true}
        e2: {f: 1.5, n: 1, 'on': true}
    all:
      children: [ungrouped, web]
    edge:
      hosts: [e1, e2]
    web:
      children: [edge]
- name: a list of hosts
  args: -i b,a:2222,,b --list
  gives:
    _meta:
      hostvars:
        a: {ansible_port: 2222}
    all:
      children: [ungrouped]
    ungrouped:
      hosts: [b, a]
- name: a list with ranges
  env: {ANSIBLE_INVENTORY_ENABLED: advanced_host_list}
  args: -i w[1:3],x --list
  gives:
    _meta:
      hostvars: {}
    all:
      children: [ungrouped]
    ungrouped:
      hosts: [w1, w2, w3, x]
- name: a folder, less what is ignored
  files:
    inv/b: "[web]\nb x=2\na x=2\n"
    inv/a.yml: "web: {hosts: {a: {x: 1}}}"
    inv/sub/c: "c\n"
    inv/skipped.ini: "no1\n"
    inv/notes.md: "no2\n"
    inv/.hidden: "no3\n"
    inv/group_vars/web: "y: 1"
    inv/sub/host_vars/c: "unread: 1"
  args: -i inv --list
  gives:
    _meta:
      hostvars:
        a: {x: 2, y: 1}
        b: {x: 2, y: 1}
    all:
      children: [ungrouped, web]
    ungrouped:
      hosts: [c]
    web:
      hosts: [a, b]
- name: a script with _meta
  files:
    hosts: |
      #!/bin/sh
      echo '{"web": {"hosts": ["a"], "vars": {"v": 1}, "children": ["db"]}, "db": ["b"], "odd": {"k": 1},
        "_meta": {"hostvars": {"a": {"x": 1}, "stray": {"x": 2}}}}'
  warns: 'same name: odd'
  gives:
    _meta:
      hostvars:
        a: {v: 1, x: 1}
        b: {v: 1}
        odd: {k: 1}
    all:
      children: [ungrouped, web, odd]
    db:
      hosts: [b]
    odd:
      hosts: [odd]
    web:
      children: [db]
      hosts: [a]
- name: a script that is asked for each host
  files:
    hosts: |
      #!/bin/sh
      [ "$1" = --list ] && echo '{"web": ["a", "b"]}' || echo "{\"me\": \"$2\"}"
  gives:
    _meta:
      hostvars:
        a: {me: a}
        b: {me: b}
    all:
      children: [ungrouped, web]
    web:
      hosts: [a, b]
- name: a script that fails
  files: {hosts: "#!/bin/sh\necho no token >&2\nexit 3\n"}
  warns: 'had an execution error: no token'
  gives:
    _meta:
      hostvars: {}
    all:
      children: [ungrouped]
- name: constructed
  files:
    hosts: "[web]\na os=Debian-12 n=1 tags=\"{'env': 'prod', 'x': ''}\" l=\"['p', 'q']\"\nb n=2\n[web:vars]\ng=web\n[all:vars]\nz=1\n"
    host_vars/b.yml: "os: hidden"
    rules.yml: |
      plugin: ansible.builtin.constructed
      compose: {twice: n * 2, broken: missing + 1, short: inventory_hostname_short ~ g, text: "'12'"}
      groups: {big: twice > 2, in-web: "'web' in group_names", never: missing}
      keyed_groups:
        - {key: os, prefix: os, parent_group: systems}
        - {key: tags, prefix: tag, default_value: none}
        - {key: tags, separator: "", trailing_separator: false}
        - {key: l}
  args: -i hosts -i rules.yml --list
  gives:
    _meta:
      hostvars:
        a:
          g: web
          l: [p, q]
          n: 1
          os: Debian-12
          short: aweb
          tags: {env: prod, x: ''}
          text: '12'
          twice: '2'
          z: 1
        b: {g: web, n: 2, os: hidden, short: bweb, text: '12', twice: '4', z: 1}
    _p:
      hosts: [a]
    _q:
      hosts: [a]
    all:
      children: [ungrouped, web, in_web, systems, tag_env_prod, tag_x_none, envprod, x, _p, _q]
    envprod:
      hosts: [a]
    in_web:
      hosts: [a, b]
    os_Debian_12:
      hosts: [a]
    systems:
      children: [os_Debian_12]
    tag_env_prod:
      hosts: [a]
    tag_x_none:
      hosts: [a]
    web:
      hosts: [a, b]
    x:
      hosts: [a]
- name: constructed with variable files and extra variables
  files:
    hosts: "a\n"
    host_vars/a.yml: "os: seen"
    rules.yml: |
      plugin: constructed
      use_vars_plugins: true
      use_extra_vars: true
      leading_separator: false
      compose: {both: os ~ extra}
      keyed_groups: [{key: os}]
  args: -i hosts -i rules.yml -e extra=1 --list
  gives:
    _meta:
      hostvars:
        a: {both: seen1, extra: '1', os: seen}
    all:
      children: [ungrouped, seen]
    seen:
      hosts: [a]
- name: constructed, strict
  files: {rules.yml: "{plugin: constructed, strict: true, groups: {g: missing}}"}
  args: -i a, -i rules.yml --list
  warns: Could not add host a to group g
  gives:
    _meta:
      hostvars: {}
    all:
      children: [ungrouped]
    ungrouped:
      hosts: [a]
- name: generator
  files:
    gen.yml: |
      plugin: generator
      hosts:
        name: "{{ app }}_{{ env }}"
        parents: [{name: "{{ env }}", vars: {stage: "{{ env }}"}, parents: [{name: stages}]}]
      layers: {app: [api, web], env: [dev, prod]}
  args: -i gen.yml --list
  gives:
    _meta:
      hostvars:
        api_dev: {stage: dev}
        api_prod: {stage: prod}
        web_dev: {stage: dev}
        web_prod: {stage: prod}
    all:
      children: [ungrouped, stages]
    dev:
      hosts: [api_dev, web_dev]
    prod:
      hosts: [api_prod, web_prod]
    stages:
      children: [dev, prod]
- name: group names are made valid on request
  files: {hosts: "[web-1]\na\n[web-1:vars]\nx=1\n"}
  env: {ANSIBLE_TRANSFORM_INVALID_GROUP_CHARS: silently}
  gives:
    _meta:
      hostvars:
        a: {x: 1}
    all:
      children: [ungrouped, web_1]
    web_1:
      hosts: [a]
- name: odd group names are kept, with a warning
  files: {hosts: "[web-1]\na\n"}
  warns: Invalid characters were found in group names but not replaced
  gives:
    _meta:
      hostvars: {}
    all:
      children: [ungrouped, web-1]
    web-1:
      hosts: [a]
- name: a group and a host of one name
  files: {hosts: "[web]\nweb\n"}
  warns: 'Found both group and host with same name: web'
  gives:
    _meta:
      hostvars: {}
    all:
      children: [ungrouped, web]
    web:
      hosts: [web]
- name: variables of a group that is never declared
  files: {hosts: "[web:vars]\nx=1\n"}
  warns: 'hosts:1: Section \[web:vars\] not valid for undefined group'
  gives:
    _meta:
      hostvars: {}
    all:
      children: [ungrouped]
- name: a child that is never declared
  files: {hosts: "[top:children]\nweb\n"}
  warns: 'includes undefined group: web'
  gives:
    _meta:
      hostvars: {}
    all:
      children: [ungrouped]
- name: a loop of groups
  files: {hosts: "[a:children]\nb\n[b:children]\na\n"}
  warns: recursive dependency loop
- name: a word that is no assignment
  files: {hosts: "[web]\na oops\n"}
  warns: 'hosts:2: Expected key=value host variable assignment, got: oops'
  gives:
    _meta:
      hostvars: {}
    all:
      children: [ungrouped]
- name: a range of unequal widths
  files: {hosts: "w[01:100]\n"}
  warns: equal-length
  gives:
    _meta:
      hostvars: {}
    all:
      children: [ungrouped]
- name: a list where YAML needs a dict
  files: {hosts.yml: "web:\n  hosts: [a]\n"}
  args: -i hosts.yml --list
  warns: Invalid "hosts" entry for "web" group, requires a dictionary
  gives:
    _meta:
      hostvars: {}
    all:
      children: [ungrouped]
- name: a missing source
  args: -i nowhere --list
  warns: Unable to parse \S+/nowhere as an inventory source[^]*No inventory was parsed
  gives:
    _meta:
      hostvars: {}
    all:
      children: [ungrouped]
- name: no parsed source is an error on request
  env: {ANSIBLE_INVENTORY_UNPARSED_FAILED: 'true'}
  args: -i nowhere --list
  fails: No inventory was parsed
- name: any unparsed source is an error on request
  env: {ANSIBLE_INVENTORY_ANY_UNPARSED_IS_FAILED: 'true'}
  args: -i a, -i nowhere --list
  fails: Completely failed to parse
- name: a file of variables that is a list
  files: {hosts: "a\n", group_vars/all.yml: "- x\n"}
  fails: dict
- name: the implicit localhost
  files: {hosts: "a\n[all:vars]\nx=1\n", host_vars/localhost.yml: "y: 2"}
  args: --host localhost
  gives: {ansible_connection: local, ansible_python_interpreter: /usr/bin/python3, x: 1, y: 2}
- name: --export keeps variables where they are defined
  files:
    hosts: "[web]\na x=1\n[web:vars]\nansible_group_priority=3\n[all:vars]\nz=1\n"
    group_vars/web.yml: "y: 2"
    host_vars/a.yml: "u: !unsafe '{{ x }}'"
  args: --list --export
  gives:
    _meta:
      hostvars:
        a:
          u: {__ansible_unsafe: '{{ x }}'}
          x: 1
    all:
      children: [ungrouped, web]
      vars: {z: 1}
    web:
      hosts: [a]
      vars: {ansible_group_priority: 3, y: 2}
- name: --yaml
  files: {hosts: "loose\n[web]\na x=1\n[db]\na\n[top:children]\nweb\n[top:vars]\ny=é\n"}
  args: --list --yaml
  prints: |
    all:
      children:
        db:
          hosts:
            a:
              x: 1
              y: é
        top:
          children:
            web:
              hosts:
                a: {}
        ungrouped:
          hosts:
            loose: {}
- name: --graph --vars
  files: {hosts: "loose\n[web]\nb x=1\na\n[top:children]\nweb\n[top:vars]\ny=[1, 'a']\n"}
  args: --graph --vars
  prints: |
    @all:
      |--@ungrouped:
      |  |--loose
      |--@top:
      |  |--@web:
      |  |  |--b
      |  |  |  |--{x = 1}
      |  |  |  |--{y = [1, 'a']}
      |  |  |--a
      |  |  |  |--{y = [1, 'a']}
      |  |--{y = [1, 'a']}
- name: --graph of a group that does not exist
  files: {hosts: "a\n"}
  args: --graph web
  fails: Pattern must be valid group name
- name: --host with a group of two
  files: {hosts: "a\nb\n"}
  args: --host all
  fails: single valid host
