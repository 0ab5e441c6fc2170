# Template files, with the text that Jinja2 3.1 gives for each, or a pattern for the error where it fails too.
variables:
  n: 7
  numbers: [3, 1, 2]
  conf: {"port": 80, "items": [1]}
  users: [{"name": "bo", "age": 30}, {"name": "Al", "age": 25}, {"name": "al", "age": 30}]
files:
  part: "{% set x = 1 %}[{{ n }} {{ v | default('-') }}]"
  lib: "{% set shared = 5 %}{% macro pair(a) %}{{ a }}:{{ n | default('no n') }}{% endmacro %}"
  base: "A{% block one %}1{{ x | d }}{% endblock %}{% for v in [1, 2] %}{% block two scoped %}{% endblock %}{% endfor %}"
  middle: "{% extends 'base' %}{% block one %}m{{ super() }}{% endblock %}"

literals:
  - template: "{{ 1_000 }} {{ 0x1F }} {{ 0o17 }} {{ 0b11 }} {{ 1.0 }} {{ 1e16 }} {{ 1.5e-7 }}"
    text: "1000 31 15 3 1.0 1e+16 1.5e-07"
  - template: |-
      {{ 'a' "b" }} {{ '\u00e9\x41\t\d' }} {{ '}}' }}
    text: "ab éA\t\\d }}"
  - template: "{{ (1,) }} {{ () }} {{ 1, 2 }} {{ [1, [2],] }} {{ {'a': {'b': none}} }}"
    text: "(1,) () (1, 2) [1, [2]] {'a': {'b': None}}"
  - template: "{{ {1: 'int', 1.0: 'float', true: 'bool'} }}"
    text: "{1: 'bool'}"

operators:
  - template: "{{ 7 // -2 }} {{ -7 % 3 }} {{ 7 / 2 }} {{ 4 / 2 }} {{ 7.5 // 2 }} {{ -7.5 % 2 }}"
    text: "-4 2 3.5 2.0 3.0 0.5"
  - template: "{{ 2 ** 100 }} {{ 2 ** 3 ** 2 }} {{ -2 ** 2 }} {{ 10 ** -5 }} {{ 9007199254740993 + 2 }} {{ 10 ** 30 / 3 }}"
    text: "1267650600228229401496703205376 64 4 1e-05 9007199254740995 3.333333333333333e+29"
  - template: "{{ 10 - 2 + 3 }} {{ 2 * 7 // 2 }} {{ 1 ~ 2 * 3 }} {{ true + true }}"
    text: "11 7 16 2"
  - template: "{{ 1 < 2 < 2 }} {{ [1] == [1] }} {{ (1,) == [1] }} {{ 1 == 1.0 }} {{ not 1 in [1] }} {{ 'a' not in {'a': 1} }}"
    text: "False True False True False False"
  - template: "{{ [] or 'empty' }} {{ 1 and 'last' }} {{ 'x' if {} }}|{{ 1 if false else 2 if true else 3 }}"
    text: "empty last |2"
  - template: "{{ 'ab' * 2 }} {{ 2 * [0] }} {{ (1,) + (2,) }}"
    text: "abab [0, 0] (1, 2)"
  - template: "{{ 1 + 'a' }}"
    error: unsupported operand
  - template: "{{ 1 // 0 }}"
    error: division by zero
  - template: "{{ 1 < 'a' }}"
    error: not supported between

indexes and slices count code points:
  - template: "{{ 'a😀b'[1] }} {{ 'a😀b' | length }} {{ 'a😀b'[::-1] }} {{ 'a😀b'.find('b') }} {{ '😀'.rjust(3, '.') }}"
    text: "😀 3 b😀a 2 ..😀"
  - template: "{{ numbers[-1] }} {{ numbers.0 }} {{ numbers[1:] }} {{ numbers[:-9] }} {{ numbers[::-2] }} {{ range(10)[2:8:3] }}"
    text: "2 3 [1, 2] [] [2, 3] [2, 5]"
  - template: "{{ conf.port }} {{ conf['items'] }} {{ conf.items() | length }} {{ conf.nope.deeper | default('-') }}"
    text: "80 [1] 2 -"

formatting:
  - template: "{{ '%5.2f|%-4d|%+x|%05s|%r|%%' % (2.675, 7, 255, 'a', 'b') }} {{ '%(port)04o' % conf }}"
    text: " 2.67|7   |+ff|    a|'b'|% 0120"
  - template: "{{ '%.0f %.0f %g %g %.3e' % (0.5, 1.5, 100000.0, 1e-5, 12345) }}"
    text: "0 2 100000 1e-05 1.234e+04"
  - template: "{{ '{:>6}|{:*^7}|{:010,}|{:#x}|{:.1%}|{!r}|{{}}'.format('a', 'b', 12345, 255, 0.256, 'c') }}"
    text: "     a|***b***|00,012,345|0xff|25.6%|'c'|{}"
  - template: "{{ '{0[port]} {n:{w}d}'.format(conf, n=3, w=4) }}"
    text: "80    3"
  - template: "{{ '%s %s' % 'a' }}"
    error: not enough arguments

methods:
  - template: "{{ ' a  b c '.split() }} {{ ' a  b c '.split(none, 1) }} {{ 'a.b.c'.rsplit('.', 1) }} {{ 'a=b=c'.partition('=') }}"
    text: "['a', 'b', 'c'] ['a', 'b c '] ['a.b', 'c'] ('a', '=', 'b=c')"
  - template: |-
      {{ "it's a b-c".title() }} {{ "it's a b-c" | title }} {{ '-5'.zfill(4) }} {{ 'xxaxx'.strip('x') }} {{ 'a'.replace('a', '$&') }}
    text: "It'S A B-C It's A B-C -005 a $&"
  - template: |-
      {{ 'abc'.startswith(('x', 'a')) }} {{ '12'.isdigit() }} {{ 'a\tb'.expandtabs(4) }} {{ 'a\r\nb\n'.splitlines() }}
    text: "True True a   b ['a', 'b']"
  - template: "{{ ['é'.encode(), 'a,b'.encode().split(','.encode()), 'é'.encode().hex(), 'é'.encode().decode('latin-1')] }}"
    text: |-
      [b'\xc3\xa9', [b'a', b'b'], 'c3a9', 'Ã©']
  - template: "{% set l = [3, 1] %}{% set _ = l.append(2) %}{% set _ = l.sort() %}{{ l.pop() }} {{ l }} {{ l.index(2) }}"
    text: "3 [1, 2] 1"
  - template: "{% set d = {'a': 1} %}{% set _ = d.update(b=2) %}{{ d.setdefault('c', 3) }} {{ d.pop('a') }} {{ d.get('z') is none }} {{ d }}"
    text: "3 1 True {'b': 2, 'c': 3}"
  - template: "{{ {'a': 1, 'b': 2}.keys() == {'b': 0, 'a': 0}.keys() }} {{ (255).bit_length() }} {{ (2.0).is_integer() }}"
    text: "True 8 True"

filters:
  - template: "{{ 2.5 | round }} {{ 2.675 | round(2) }} {{ 25 | round(-1) }} {{ 1.21 | round(1, 'ceil') }} {{ -3 | abs }}"
    text: "2.0 2.67 20 1.3 3"
  - template: "{{ '3.9' | int }} {{ '0x1f' | int(base=16) }} {{ 'x' | int(7) }} {{ ' 1_0 ' | int }} {{ '1e3' | float }} {{ none | int }}"
    text: "3 31 7 10 1000.0 0"
  - template: "{{ '' | default('a') }}|{{ '' | d('a', true) }}|{{ none | default('a') is none }}"
    text: "|a|True"
  - template: "{{ ['b', 'A', 'a'] | sort }} {{ ['b', 'A', 'a'] | max }} {{ users | sort(attribute='age,name') | join(',', 'name') }}"
    text: "['A', 'a', 'b'] b Al,al,bo"
  - template: "{{ users | selectattr('age', '>', 26) | map(attribute='name') | map('upper') | list }} {{ numbers | reject('odd') | sum }}"
    text: "['BO', 'AL'] 2"
  - template: "{% for group in users | groupby('age') %}{{ group.grouper }}:{{ group.list | length }} {% endfor %}"
    text: "25:1 30:2 "
  - template: "{{ numbers | batch(2, 0) | list }} {{ numbers | slice(2) | list }} {{ conf | dictsort | first }} {{ none | map('int') | list }}"
    text: "[[3, 1], [2, 0]] [[3, 1], [2]] ('items', [1]) []"
  - template: |-
      {{ 'a\n\nb\n' | indent(2) }}|{{ 'a\n\nb' | indent('> ', true, true) }}
    text: "a\n\n  b\n|> a\n> \n> b"
  - template: "{{ 'the well-known quick brown fox' | wordwrap(9) }}|{{ 'the quick brown fox jumps' | truncate(12) }}"
    text: "the well-\nknown\nquick\nbrown fox|the..."
  - template: |-
      {{ '<a href="x">' | e | e }} {{ '<b>a</b>  &eacute;&#65;' | striptags }} {{ {'b': '<', 'a': 1} | tojson }}{{ {'id': 1, 'x': none} | xmlattr }}
    text: |-
      &lt;a href=&#34;x&#34;&gt; a éA {"a": 1, "b": "\u003c"} id="1"
  - template: "{{ 'a b/é' | urlencode }} {{ {'q': 'a b/'} | urlencode }} {{ 1536 | filesizeformat(true) }} {{ 'see (www.a.org).' | urlize }}"
    text: |-
      a%20b/%C3%A9 q=a+b%2F 1.5 KiB see (<a href="https://www.a.org" rel="noopener">www.a.org</a>).
  - template: "{{ {'users': users, 'a': 'word ' * 20} | pprint }}"
    text: "{'a': 'word word word word word word word word word word word word word word '\n      'word word word word word word ',\n 'users': [{'age': 30, 'name': 'bo'},\n           {'age': 25, 'name': 'Al'},\n           {'age': 30, 'name': 'al'}]}"

tests:
  - template: "{{ 6 is divisibleby 3 }} {{ 1 is not even }} {{ true is integer }} {{ true is number }} {{ 'a' is sequence }} {{ 1 is in [1] }}"
    text: "True True False True True True"
  - template: "{{ nope is defined }} {{ conf is mapping }} {{ 'upper' is filter }} {{ 'nope' is test }} {{ 0 is false }}"
    text: "False True True False False"

loops:
  - template: "{% for n in numbers if n > 1 %}{{ loop.index }}/{{ loop.length }}{{ loop.cycle('a', 'b') }}{{ ',' if not loop.last }}{% endfor %}"
    text: "1/2a,2/2b"
  - template: "{% for n in [1, 1, 2] %}{{ loop.previtem | d('-') }}{{ loop.changed(n) }}{{ loop.revindex0 }} {% endfor %}"
    text: "-True2 1False1 1True0 "
  - template: "{% for a, (b, c) in [(1, (2, 3))] %}{{ c }}{% endfor %}{% for x in [] %}{% else %}none{% endfor %}"
    text: "3none"
  - template: "{% for n in [1, [2, [3]]] recursive %}{{ loop(n) if n is iterable else n ~ '@' ~ loop.depth }} {% endfor %}"
    text: "1@1 2@2 3@3   "
  - template: "{% set seen = [] %}{% for n in [1, 2, 1] if n not in seen %}{{ n }}{% do seen.append(n) %}{% endfor %}"
    text: "12"
  - template: "{% for n in range(9) %}{% if n is odd %}{% continue %}{% elif n > 4 %}{% break %}{% endif %}{{ n }}{% endfor %}"
    text: "024"
  - template: "{% for a, b in [1] %}{% endfor %}"
    error: not iterable

scopes:
  - template: "{% set x = 0 %}{% for n in numbers %}{% set x = x + n %}{{ x }}{% endfor %}{{ x }}"
    text: "3120"
  - template: "{% set ns = namespace(x=0) %}{% for n in numbers %}{% set ns.x = ns.x + n %}{% endfor %}{{ ns.x }}"
    text: "6"
  - template: "{% if true %}{% set x = 1 %}{% endif %}{% with x = 2, y = x %}{{ x }}{{ y }}{% endwith %}{{ x }}"
    text: "211"
  - template: "{% set x | upper %}a{{ 1 }}{% endset %}{{ x }}{% filter replace('a', 'b') | upper %}aa{% endfilter %}"
    text: "A1BB"
  - template: "{% set c = cycler(1, 2) %}{% set j = joiner('+') %}{% for _ in 'abc' %}{{ j() }}{{ c.next() }}{% endfor %}"
    text: "1+2+1"
  - template: "{% set conf.port = 1 %}"
    error: non-namespace

macros:
  - template: "{% macro m(a, b=a) %}{{ a }}{{ b }}{{ varargs }}{{ kwargs }}{% endmacro %}{{ m(1) }} {{ m(*[1, 2, 3], **{'k': 4}) }}"
    text: "11(){} 12(3,){'k': 4}"
  - template: "{% macro box() %}[{{ caller(1) }}]{% endmacro %}{% call(n) box() %}{{ n + 1 }}{% endcall %}"
    text: "[2]"
  - template: "{% macro down(n) %}{{ n }}{{ down(n - 1) if n }}{% endmacro %}{{ down(3) }}"
    text: "3210"
  - template: "{% macro m() %}{% endmacro %}{{ m(1) }}"
    error: not more than 0

other templates:
  - template: "{% for v in [1] %}{% include ['nope', 'part'] %}{% endfor %}{% include 'nope' ignore missing %}{{ x is defined }}"
    text: "[7 1]False"
  - template: "{% import 'lib' as lib %}{% from 'lib' import pair as p with context %}{{ lib.pair(lib.shared) }} {{ p(1) }}"
    text: "5:no n 1:7"
  - template: "{% extends 'middle' %}lost{% set x = 'x' %}{% block one %}c{{ super() }}{% endblock %}{% block two %}<{{ v }}>{% endblock %}"
    text: "Acm1x<1><2>"
  - template: "{% block a %}A{% endblock a %}{{ self.a() }}"
    text: "AA"
  - template: "{% block a required %}{% endblock %}"
    error: Required block

whitespace:
  - template: "a \n {%- if true -%} \n b {{- ' c' -}} {# x -#} {% endif %}\nd{% if true +%}\ne{% endif %}"
    text: "ab cd\ne"
  - template: "{% raw %}\n{{ x }}{% if %} {%- endraw %}\n."
    text: "\n{{ x }}{% if %}."
  - template: "{% autoescape true %}{{ '<' }}{{ '<' | safe }}{% endautoescape %}"
    text: "&lt;<"

found by scripts/compare-jinja:
  - template: "{{ 2.675 | center(15) }}|{{ 'ab'.center(5, '.') }}|{{ 'abc'.center(6, '.') }}"
    text: "     2.675     |..ab.|.abc.."
  - template: "{{ {1: 'x'} | xmlattr }}"
    error: must be str
  - template: "{{ 'abc'.encode().decode('utf-16') }}"
    error: can't decode
  - template: "{{ range(4).count(2) }}"
    text: "1"
  - template: "{{ 'a%d'.encode() % 1 }}"
    text: "a1"
  - template: "{{ ['é'.encode() * 20] | pprint }}"
    text: "[b'\\xc3\\xa9\\xc3\\xa9\\xc3\\xa9\\xc3\\xa9\\xc3\\xa9\\xc3\\xa9\\xc3\\xa9\\xc3\\xa9'\n b'\\xc3\\xa9\\xc3\\xa9\\xc3\\xa9\\xc3\\xa9\\xc3\\xa9\\xc3\\xa9\\xc3\\xa9\\xc3\\xa9'\n b'\\xc3\\xa9\\xc3\\xa9\\xc3\\xa9\\xc3\\xa9']"
  - template: "{{ users | groupby('name') | pprint }}"
    text: "[('Al', [{'name': 'Al', 'age': 25}, {'name': 'al', 'age': 30}]),\n ('bo', [{'name': 'bo', 'age': 30}])]"
  - template: "{% extends 'base' %}{% macro c() %}({{ caller() }}){% endmacro %}{% call c() %}call{% endcall %}{% filter upper %}lost{% endfilter %}"
    text: "(call)A1"
  - template: "{% for _ in [1] %}{{ n | default('hidden') }}{% include 'part' %}{% endfor %}{% set n = 1 %}"
    text: "hidden[7 -]"
  - template: "{{ n }}{% for _ in [1] %}{{ n }}{% endfor %}{% set n = 1 %}"
    text: "77"
  - template: "{{ '{:#}'.format(1e16) }}"
    text: "1.e+16"
  - template: "{{ dict(1 if false) }}"
    error: inline if-expression
  - template: "{{ '{:>3}'.format(1 if false) }}"
    error: inline if-expression
  - template: "{{ [] is filter }}"
    error: unhashable
