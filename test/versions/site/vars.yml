n: 7
zero: 0
half: 0.5
t: true
f: false
nil: null
s: abc
digits: "42"
empty: ""
octal: 0640
day: 2024-01-02
moment: 2024-01-02 03:04:05
l: [3, 1, 2]
words: [b, A, a]
d: {a: 1, b: two}
mixed_keys: {1: a, b: 2, null: 3, true: 4, 2.5: x}
users: [{name: bo, age: 30, tags: [x]}, {name: al, age: 25, tags: []}, {name: cy}]
json_text: '{"a": 1, "b": null}'
list_text: "[1, 2]"
true_text: "True"
braces: !unsafe "{{ n }}"
made_braces: "{{ '{{' }} n {{ '}}' }}"
raw_braces: "{% raw %}{{ n }}{% endraw %}"
sum: "{{ n + 1 }}"
via: "{{ sum }}"
via_nil: "{{ nil }}"
no_output: "{% if false %}x{% endif %}"
pair: "{{ (1, 2) }}"
left_out: "{{ omit }}"
with_omit: [1, "{{ omit }}", 2]
dict_omit: {a: 1, b: "{{ omit }}"}
broken: "{{ nope }}"
failing: "{{ 1 / 0 }}"
part: {good: 1, bad: "{{ nope }}", sum: "{{ n + 1 }}"}
part_failing: {good: 1, bad: "{{ 1 / 0 }}"}
part_list: [1, "{{ nope }}", 3]
own: {base: /srv, logs: "{{ own.base }}/log", deep: {file: "{{ own.logs }}/a"}}
own_list: [1, "{{ own_list[0] + 1 }}"]
circle: "{{ circle }}"
circle_dict: {a: "{{ circle_dict.b }}", b: "{{ circle_dict.a }}", c: 1}
whole: {a: 1, b: "{{ whole }}"}
via_part: "{{ part }}"
key_template: {"{{ s }}": 1}
condition: "n == 7"
false_condition: "n == 8"
