# Strings in YAML, with the Python repr of what Ansible 2.14 makes of each, or a pattern for the error.
variables:
  n: 5
  none_: null
  empty: ""
  word: abc
  list: [1, 2]
  map: {a: 1}
  digits: "5"
  list_text: "[1, 2]"
  alias: "{{ n }}"
  json: "{{ map | to_json }}"
  broken: "{{ nope }}"
  half_broken: {a: 1, b: "{{ nope }}"}
  ping: "{{ pong }}"
  pong: "x{{ ping }}"
  false_text: n == 6

classic:
  - ["{{ n }}", "5"]
  - ["{{ n }}\n", "5"]
  - ["{{ none_ }}", "None"]
  - ["{{ n + 1 }}", "'6'"]
  - ["{{ alias }}", "'5'"]
  - ["{{ map.a }}", "'1'"]
  - ["{{ digits }}", "'5'"]
  - ["{{ none }}", "''"]
  - ["a{{ none_ }}b", "'ab'"]
  - ["{{ n == 5 }}", "True"]
  - ["{{ 'true' }}", "'true'"]
  - ["{{ list_text }}", "[1, 2]"]
  - ["{{ list }}\n", "[1, 2]"]
  - [" {{ list }}", "' [1, 2]'"]
  - ["{{ (1, 2) }}", "'(1, 2)'"]
  - ["{{ list }}, {{ list }}", "([1, 2], [1, 2])"]
  - ['{"a": {{ n }}, "true": true}', "{'a': 5, 'true': True}"]
  - ["{{ list_text | string }}", "'[1, 2]'"]
  - ["{{ list_text | string | trim }}", "[1, 2]"]
  - ["{{ list_text | string }}{{ empty }}", "[1, 2]"]
  - ["{{ json }}", "'{\"a\": 1}'"]
  - ["{{ map | to_json }}\n", "'{\"a\": 1}\\n'"]
  - ["{% if n %}{{ map | to_json if n else 1 }}{% endif %}", "'{\"a\": 1}'"]
  - ["{{ [list] | map('to_json') | first }}", "'[1, 2]'"]
  - ["{{ map.items() }}", "[('a', 1)]"]
  - ["x{{ range(3) }}", "'x[0, 1, 2]'"]
  - ["{{ [range(2), 5] | flatten }}", "[0, 1, 5]"]
  - ["{{ 'a'.encode() }}", "'a'"]
  - ["{% set x %}{{ list }}{% endset %}{{ x | type_debug }}", "'list'"]
  - ["{{ word | type_debug }} {{ alias | upper | type_debug }} {{ json | type_debug }}", "'AnsibleUnicode str NativeJinjaText'"]
  - ["{% if n %}x{% endif %}\n\n", "'x\\n\\n'"]
  - ["{# note #}", "''"]
  - ["#jinja2:trim_blocks:False\n{% if n %}\nx{% endif %}", "'\\nx'"]
  - ['{{ "a\nb" | length }}', "'4'"]
  - ['{% set x = "a\nb" %}{{ x | length }}', "'3'"]
  - ["{{ nope.a[0].b | default('x') }}", "'x'"]
  - ["{{ broken | default('x') }}", "'x'"]
  - ["{{ half_broken is defined }}", "False"]
  - ["{{ [nope] | length }}", "'1'"]
  - ["{{ undef('why') | default(1) }}", "'1'"]
  - ["{{ 1 if false }}", "''"]
  - ["{{ lookup('list', 'a', 'b') }}", "'a,b'"]
  - ["{{ lookup('list', 1, 2) }}", "[1, 2]"]
  - ["{{ lookup('list') }}", "[]"]
  - ["{{ q('list', 'a') }}", "['a']"]
  - ["{{ lookup('list', 'a', wantlist=true) }}", "['a']"]
  - ["{{ lookup('list', ['{{ n }}x']) }}", "['5x']"]
  - ["{{ lookup('vars', 'nope', default='{{ n }}') }}", "'{{ n }}'"]
  - ["{{ lookup('file', 'nope', errors='ignore') is none }}", "True"]
  - ["{{ q('file', 'nope', errors='ignore') }}", "[]"]
  - ["{{ now(true, '%Y') | int > 2000 }}", "True"]

native:
  - ["{{ n + 1 }}\n", "6"]
  - ["{{ digits }}", "5"]
  - ["{{ n }}{{ n }}", "55"]
  - ["{{ n | string }}", "'5'"]
  - ["{{ '0644' }}", "'0644'"]
  - ["{{ ' 5' }}", "' 5'"]
  - ["'{{ n }}'", "\"'5'\""]
  - ["{{ none }}", "None"]
  - ["{{ none_ }}x", "'Nonex'"]
  - ["{% if false %}x{% endif %}", "None"]
  - ["{{ (1, 2) }}", "(1, 2)"]
  - ["{{ word }}\n", "'abc\\n'"]
  - ["{{ '{\"a\": true}' }}", "'{\"a\": true}'"]

undefined:
  - ["{{ nope.a.b }}", "^'nope' is undefined"]
  - ["{{ [{'a': nope}] }}", "^'nope' is undefined"]
  - ["{{ half_broken.b }}", "^'nope' is undefined"]
  - ["{{ broken }}", "^{{ nope }}: 'nope' is undefined"]
  - ["{{ nope == 1 }}", "^'nope' is undefined"]
  - ["{{ map.x.y }}", "^'dict object' has no attribute 'x'"]
  - ["{{ none_.a }}", "^'None' has no attribute 'a'"]
  - ["{{ list[5] }}", "^list object has no element 5"]
  - ["{{ [] | first }}", "^No first item"]
  - ["{{ undef() }}", "^Mandatory variable has not been overridden"]

errors:
  - ["{{ ping | default(1) }}", "recursive loop detected in template string: ping -> pong -> ping"]
  - ["{{ n", "expected 'end of print statement'"]
  - ["{% if n %}", "'if' is not closed by 'endif'"]
  - ["{% do list.append(1) %}", "unknown tag 'do'"]
  - ["{{ n | nope }}", "No filter named 'nope'"]
  - ["{{ n is nope }}", "No test named 'nope'"]
  - ["{{ lookup('nope', errors='ignore') }}", "lookup plugin \\(nope\\) not found"]
  - ["#jinja2:trim_blocks\n{{ n }}", "failed to parse jinja2 override"]

conditions:
  - [null, true]
  - ["", true]
  - [word, true]
  - [empty, false]
  - [none_, false]
  - [false_text, true]
  - ["{{ false_text }}", false]
  - ["{{ n }} == 5", true]
  - ["{{ empty }}", false]
  - ["{{ list }}", true]
  - [broken is defined, false]
  - ['"a\nb" | length == 3', true]
  - [nope == 1 or nope is defined, false]
  - [nope == 1 or nope is not defined, true]
