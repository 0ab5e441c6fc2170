# Lookups, called from a role in DIR/role. Each `gives` is what Ansible 2.14 gave, unless `differs` says otherwise.
files:
  role/files/a.txt: "  from role\n\n"
  role/files/b.txt: "b"
  role/files/conf/one.cfg: "1"
  role/files/tree/top: "t"
  role/files/tree/sub/inner: "i"
  role/vars/Debian.yml: ""
  role/templates/plain.j2: "Hello {{ who }}\n"
  role/templates/data.j2: '{"who": "{{ who }}"}'
  role/templates/square.j2: "[% who %] {{ kept }}\n"
  role/templates/trim.j2: "{% if true %}\nx\n{% endif %}\n"
  files/a.txt: "from play"
  files/only.md: "play"
  beside.txt: "beside"
  hosts: "[web]\nw[1:4]\n[db]\nw2\nd1.example.com\nd2.example.com\n[prod:children]\ndb\n[none]\n"
  stored: "hunter22 salt=abcdefgh\n"
  t.csv: "k,v,w\r\n\"a, b\",\"say \"\"hi\"\"\",3\r\n\r\nx,1,2\r\nx,9,9\r\n"
  ansible.csv: "k\ttabbed\n"
  t.ini: "[DEFAULT]\nbase=/srv\n[global]\nUser = joe ; not a comment\n[two words]\np1: %(base)s/a\np2=100%%\nlong=a\n  b\n"
  t.properties: "user.name=joe\n# c\nsp aced = 1\n"
  bare.ini: "[s]\nflag\nk=v\n"
  twice.ini: "[s]\nk=1\nK=2\n"
  collections/ansible_collections/my/own/galaxy.yml: "version: 1.2.3\n"
vars:
  part_b: {ports: [2], opts: {q: 2}, k: 2}
  part_a: {ports: ['{{ 0 + 1 }}x'], opts: {p: 1}, k: 1}
  piece_1: [1]
  who: world
  greeting: "hi {{ who }}"
  broken: "{{ missing }}"
  users:
    - {name: a, keys: [1, 2], db: {hosts: [h], port: 1}}
    - {name: b, keys: []}
    - {skipped: true}
  choices: {files: ["{{ missing }}.yml", b.txt]}
cases:
  - expression: q('items', [1, [2]], 3, (4, 5))
    gives: [1, [2], 3, 4, 5]
  - expression: q('list', [1], 2)
    gives: [[1], 2]
  - expression: q('indexed_items', ['a', 'b'], 'c')
    gives: [[0, "a"], [1, "b"], [2, "c"]]
  - expression: 'q(''dict'', {''b'': 1, ''a'': [2]}, {''c'': none})'
    gives: [{"key": "b", "value": 1}, {"key": "a", "value": [2]}, {"key": "c", "value": null}]
  - expression: q('dict', [1])
    fails: "with_dict expects a dict"
  - expression: q('nested', [1, 2], ['a', 'b'])
    gives: [[1, "a"], [1, "b"], [2, "a"], [2, "b"]]
  - expression: q('nested', [[1, [2, [3]]]], [[4, [5, [6]]]], [[7, [8, [9]]]])
    gives: [[1, 2, [3], 4, 5, [6], 7, 8, [9]]]
  - expression: q('nested', [[1, [2, [3]]]], [[4, [5, [6]]]])
    gives: [[1, 2, [3], 4, 5, [6]]]
  - expression: q('nested', [[1, [2]], 'ab'])
    gives: [[1, 2], ["a", "b"]]
  - expression: 'q(''nested'', ''ab'', {''k'': 1}, 3)'
    gives: [["ab", "k", 3]]
  - expression: q('nested', [1], [])
    gives: []
  - expression: q('nested')
    fails: "with_nested requires at least one element in the nested list"
  - expression: q('cartesian', [[1, [2]], 3], ['a'])
    gives: [[1, [2], "a"], [3, "a"]]
  - expression: q('together', [1, [2, 3]], ['a'])
    gives: [[1, "a"], [2, 3, null]]
  - expression: q('community.general.flattened', [1, [2, [3]]], 'ab', [[]], 4)
    gives: [1, 2, 3, "ab", 4]
  - expression: q('flattened', [1, none, 2], ' a ', '', [(1, 2)], [4, 'None', 5], 6)
    gives: [1, null, 2, "a", "", 1, 2, 4, 6]
  - expression: q('random_choice', 'only')
    gives: ["only"]
  - expression: q('subelements', users, 'keys')
    gives: [[{"name": "a", "db": {"hosts": ["h"], "port": 1}}, 1], [{"name": "a", "db": {"hosts": ["h"], "port": 1}}, 2]]
  - expression: q('subelements', users, 'db.hosts', dict(skip_missing=true))
    gives: [[{"name": "a", "keys": [1, 2], "db": {"port": 1}}, "h"]]
  - expression: q('subelements', users, 'db.hosts', dict(flags=none, skip_missing=true))
    gives: [[{"name": "a", "keys": [1, 2], "db": {"port": 1}}, "h"]]
  - expression: q('subelements', users, 'db.hosts')
    fails: "could not find 'db' key in iterated item '{'name': 'b', 'keys': []}'"
  - expression: q('subelements', users, 'name')
    fails: "the key name should point to a list, got 'a'"
  - expression: 'q(''subelements'', {''x'': {''l'': [1]}}, ''l'')'
    gives: [[{}, 1]]
  - expression: q('sequence', '3', '2-10/4', '9-10:h%03d')
    gives: ["1", "2", "3", "2", "6", "10", "h009", "h010"]
  - expression: q('sequence', 'start=0x10 count=2 format=%x', 'start=3 end=-1 stride=-2', 'count=0')
    gives: ["10", "11", "3", "1", "-1"]
  - expression: q('sequence', 'start=5 count=3 stride=-1')
    gives: ["5", "4", "3", "2", "1"]
  - expression: q('sequence', 'start=1 count=3 stride=2')
    gives: ["1", "3", "5"]
  - expression: q('sequence', 'start=4 end=1')
    fails: "to count backwards make stride negative"
  - expression: q('sequence', 'start=1')
    fails: "must specify count or end in with_sequence"
  - expression: q('sequence', 'end=x')
    fails: "can't parse end=x as integer"
  - expression: q('file', 'a.txt', 'only.md', 'beside.txt', 'files/b.txt')
    gives: ["  from role", "play", "beside", "b"]
  - expression: q('file', 'a.txt', lstrip=true, rstrip=false)
    gives: ["from role\n\n"]
  - expression: q('file', 'nowhere')
    fails: "could not locate file in lookup: nowhere"
  - expression: q('unvault', 'a.txt')
    gives: ["  from role\n\n"]
  - expression: q('fileglob', '*.txt') | sort
    gives: ["DIR/role/files/a.txt", "DIR/role/files/b.txt"]
  - expression: q('fileglob', '*.md', 'conf/*', 'nowhere/*', 'tree/s*')
    gives: ["DIR/files/only.md", "DIR/role/files/conf/one.cfg"]
  - expression: q('first_found', 'nowhere', 'only.md', 'a.txt')
    gives: ["DIR/files/only.md"]
  - expression: q('first_found', ['nowhere', ['b.txt']])
    gives: ["DIR/role/files/b.txt"]
  - expression: 'q(''first_found'', {''files'': [''x.yml'', ''Debian.yml''], ''paths'': [''conf'', ''vars'']})'
    gives: ["DIR/role/vars/Debian.yml"]
  - expression: 'q(''first_found'', {''files'': ''x;one.cfg'', ''paths'': ''y:conf''})'
    gives: ["DIR/role/files/conf/one.cfg"]
  - expression: q('first_found', 'one.cfg', paths=['conf'])
    gives: ["DIR/role/files/conf/one.cfg"]
    differs: Ansible 2.14 drops some of the terms and options
  - expression: q('first_found', files=['one.cfg'], paths=['conf'])
    gives: ["DIR/role/files/conf/one.cfg"]
    differs: Ansible 2.14 drops some of the terms and options
  - expression: 'q(''first_found'', [''nowhere'', {''skip'': true}])'
    gives: []
    differs: Ansible 2.14 drops some of the terms and options
  - expression: 'q(''first_found'', [{''files'': [''b.txt'']}, {''files'': [''a.txt'']}])'
    gives: ["DIR/role/files/b.txt"]
    differs: Ansible 2.14 drops some of the terms and options
  - expression: 'q(''first_found'', {''files'': [''nowhere'']}, skip=true)'
    gives: []
    differs: Ansible 2.14 drops some of the terms and options
  - expression: 'q(''first_found'', {''files'': [''one.cfg'']}, paths=[''conf''])'
    gives: ["DIR/role/files/conf/one.cfg"]
    differs: Ansible 2.14 drops some of the terms and options
  - expression: q('first_found', 'nowhere', skip=true)
    gives: []
  - expression: q('first_found', 'nowhere', errors='ignore')
    gives: []
  - expression: q('first_found', 'nowhere')
    fails: "No file was found when using first_found"
  - expression: q('first_found', 1)
    fails: "Invalid term supplied"
  - expression: 'q(''first_found'', {''files'': [''x''], ''paths'': [''conf'']}, ''b.txt'')'
    gives: ["DIR/role/files/b.txt"]
  - expression: q('template', 'plain.j2', 'data.j2', 'trim.j2')
    gives: ["Hello world\n", {"who": "world"}, "x\n"]
  - expression: q('template', 'data.j2', convert_data=false)
    gives: ["{\"who\": \"world\"}"]
  - expression: q('template', 'plain.j2', template_vars=dict(who='you'))
    gives: ["Hello you\n"]
  - expression: q('template', 'square.j2', variable_start_string='[%', variable_end_string='%]')
    gives: ["world {{ kept }}\n"]
  - expression: q('template', 'nowhere.j2')
    fails: "the template file nowhere.j2 could not be found for the lookup"
  - expression: q('pipe', 'cat beside.txt; echo; echo', 'printf " a"')
    gives: ["beside", " a"]
  - expression: q('pipe', 'exit 3')
    fails: "lookup_plugin.pipe(exit 3) returned 3"
  - expression: q('lines', 'printf "a\n\nb \n"', 'true')
    gives: ["a", "", "b "]
  - expression: q('env', 'KEDGE_TEST_UNSET', 'toString')
    gives: ["", ""]
  - expression: q('env', 'KEDGE_TEST_UNSET', default='d')
    gives: ["d"]
  - expression: q('env', 'KEDGE_TEST_UNSET', default=undef())
    fails: "found an undefined variable"
  - expression: q('vars', 'greeting', 'who')
    gives: ["hi world", "world"]
  - expression: q('vars', 'missing', default='')
    gives: [""]
  - expression: q('vars', 'broken', default='d')
    gives: ["d"]
  - expression: lookup('vars', 'missing') | default('d')
    fails: "No variable found with this name: missing"
  - expression: q('varnames', '^gree', 'ho$') | sort
    gives: ["greeting", "who"]
  - expression: q('varnames', '(')
    fails: "Unable to use"
  - expression: lookup('community.general.merge_variables', 'part_', pattern_type='prefix', override='ignore')
    gives: {ports: ["1x", 2], opts: {p: 1, q: 2}, k: 2}
  - expression: q('community.general.merge_variables', '^piece_', '^nothing', initial_value=[0])
    gives: [[0, 1], [0]]
  - expression: q('community.general.merge_variables', '^part_')
    fails: "The key 'k' with value '1' will be overwritten with value '2' from 'part_b.k'"
  - expression: q('community.general.merge_variables', '^(part_a|piece_1)$')
    fails: "not all variables are of the same type"
  - expression: q('csvfile', 'k')
    gives: ["tabbed"]
  - expression: q('csvfile', 'a, b file=t.csv delimiter=,', 'x file=t.csv delimiter=, col=2')
    gives: ["say \"hi\"", "2"]
  - expression: q('csvfile', 'nobody', file='t.csv', delimiter=',')
    gives: []
  - expression: q('csvfile', 'nobody', file='t.csv', delimiter=',', default='d')
    gives: ["d"]
  - expression: q('csvfile', 'x file=t.csv delimiter=, col=7')
    fails: "no column 7"
  - expression: q('csvfile', 'x colour=1')
    fails: "colour is not a valid option"
  - expression: q('ini', 'user file=t.ini', 'base file=t.ini', 'nobody file=t.ini')
    gives: ["joe ; not a comment", "/srv", ""]
  - expression: q('ini', 'p1', 'p2', 'long', file='t.ini', section='two words')
    gives: ["/srv/a", "100%", "a\nb"]
  - expression: q('ini', 'p[12] section=two words file=t.ini re=true')
    gives: ["/srv/a", "100%"]
  - expression: q('ini', 'user file=t.ini default=no such', case_sensitive=true)
    gives: ["no such"]
  - expression: q('ini', 'user.name', 'sp aced', file='t.properties', type='properties')
    gives: ["joe", "1"]
  - expression: q('ini', 'flag', 'k', file='bare.ini', section='s', allow_no_value=true)
    gives: ["v"]
  - expression: q('ini', 'k', file='bare.ini', section='s')
    fails: "parsing errors"
  - expression: q('ini', 'k', file='twice.ini', section='s')
    fails: "Duplicate option"
  - expression: q('ini', 'k', file='t.ini', section='nowhere')
    fails: "No section 'nowhere' in t.ini"
  - expression: q('password', 'stored', 'stored encrypt=md5_crypt')
    gives: ["hunter22", "$1$abcdefgh$bEVbdAtiFeCnlJ/pSuS85."]
  - expression: q('password', 'stored encrypt=sha512_crypt')
    gives: ["$6$rounds=656000$abcdefgh$F4N2u1EFXQHSsCnjUTh3le5J5XNFd0NF5xGCVnOfzU6g9649ghhvVk2oUMd1PckKCDEcoKrMFAvoVGDKsziab."]
  - expression: q('password', '/dev/null seed=web1', '/dev/null seed=1 length=6 chars=digits,,ab')
    gives: ["PHReYru8meWgwuf2LQh8", "66,905"]
  - expression: q('password', '/dev/null', seed='s', length=5, chars=['ascii_uppercase', '_'])
    gives: ["POWKY"]
  - expression: q('password', '/dev/null colour=1')
    fails: "colour is not a valid option"
  - expression: q('config', 'DEFAULT_BECOME_USER', 'DEFAULT_FORKS', 'YAML_FILENAME_EXTENSIONS', 'DEFAULT_LOG_PATH')
    gives: ["root", 5, [".yml", ".yaml", ".json"], null]
  - expression: q('config', 'NOTHING', on_missing='skip')
    gives: []
  - expression: q('config', 'NOTHING')
    fails: "Unable to find setting NOTHING"
  - expression: q('filetree', 'tree') | map(attribute='path') | list
    gives: ["sub", "top", "sub/inner"]
  - expression: q('filetree', 'tree/') | map(attribute='root') | unique | list
    gives: ["DIR/role/files/tree/"]
  - expression: q('filetree', 'tree') | selectattr('state', 'eq', 'file') | map(attribute='src') | list
    gives: ["DIR/role/files/tree/top", "DIR/role/files/tree/sub/inner"]
  - expression: 'q(''community.general.dependent'', {''a'': [1, 2]}, {''b'': ''[item.a, item.a * 10]''}, {''c'': {''k'': ''v''}})'
    gives: [{"a": 1, "b": 1, "c": {"key": "k", "value": "v"}}, {"a": 1, "b": 10, "c": {"key": "k", "value": "v"}}, {"a": 2, "b": 2, "c": {"key": "k", "value": "v"}}, {"a": 2, "b": 20, "c": {"key": "k", "value": "v"}}]
  - expression: q('community.general.collection_version', 'my.own', 'not.there')
    gives: ["1.2.3", null]
  - expression: q('community.general.random_string', length=4, override_all='x', base64=true)
    gives: ["eHh4eA=="]
  - expression: lookup('community.general.random_string', length=3, min_numeric=3) is match('[0-9]{3}$')
    gives: true
  - expression: q('inventory_hostnames', 'all')
    gives: ["w1", "w2", "w3", "w4", "d1.example.com", "d2.example.com"]
  - expression: q('inventory_hostnames', 'db:web')
    gives: ["w2", "d1.example.com", "d2.example.com", "w1", "w3", "w4"]
  - expression: q('inventory_hostnames', '!db,web')
    gives: ["w1", "w3", "w4"]
  - expression: q('inventory_hostnames', 'web:&prod')
    gives: ["w2"]
  - expression: q('inventory_hostnames', '!web')
    gives: ["d1.example.com", "d2.example.com"]
  - expression: q('inventory_hostnames', '*.example.com w1')
    gives: ["d1.example.com", "d2.example.com", "w1"]
  - expression: q('inventory_hostnames', 'w?')
    gives: ["w1", "w2", "w3", "w4"]
  - expression: q('inventory_hostnames', '~(d|w)[13]')
    gives: ["w1", "w3", "d1.example.com"]
  - expression: q('inventory_hostnames', 'web[0],web[-1]')
    gives: ["w1", "w4"]
  - expression: q('inventory_hostnames', 'web[1:2]')
    gives: ["w2", "w3"]
  - expression: q('inventory_hostnames', 'web[2:]:db[0]')
    gives: ["w3", "w4", "w2"]
  - expression: q('inventory_hostnames', 'none,nobody')
    gives: []
  - expression: q('inventory_hostnames', 'localhost')
    gives: ["localhost"]
  - with: items
    terms: {"b": 1, "a": 2}
    gives: ["b", "a"]
  - with: items
    terms: "text"
    gives: ["text"]
  - with: items
    terms: "{{ [[1, 2], 3] }}\n"
    gives: [1, 2, 3]
  - with: items
    terms: "{{ none }}"
    gives: [""]
  - with: items
    terms: "{{ range(2) }}"
    gives: [0, 1]
  - with: items
    terms: "{{ dict(a=1).items() }}"
    gives: ["a", 1]
  - with: dict
    terms: {"a": "{{ who }}"}
    gives: [{"key": "a", "value": "world"}]
  - with: dict
    terms: "{{ {} }}"
    gives: []
  - with: dict
    terms: []
    gives: []
  - with: sequence
    terms: 2
    gives: ["1", "2"]
    differs: Ansible 2.14 fails
  - with: first_found
    terms: ["{{ missing }}.txt", "b.txt"]
    gives: ["DIR/role/files/b.txt"]
  - with: first_found
    terms: [{"files": ["nowhere"], "skip": true}]
    gives: []
  - with: first_found
    terms: [{"files": ["{{ missing }}", "one.cfg"], "paths": ["conf"]}]
    gives: ["DIR/role/files/conf/one.cfg"]
    differs: Ansible 2.14 fails
  - with: first_found
    terms: "{{ choices }}"
    gives: ["DIR/role/files/b.txt"]
    differs: Ansible 2.14 fails
  - with: first_found
    terms: ["{{ choices }}"]
    gives: ["DIR/role/files/b.txt"]
    differs: Ansible 2.14 fails
  - with: indexed_items
    terms: {a: 1}
    fails: with_indexed_items expects a list
  - expression: q('ini', 'file=t.ini')
    fails: No key to lookup
  - expression: q('ini', 'colour=1')
    fails: colour is not a valid option
