// Random plays: variables that build on each other, set_fact, and then a message, a loop, a
// condition or a file.
import { seeded } from '../../test/support/random.ts';
import { FORMS, LEAVES, list, WORDS } from '../compare-jinja/expressions.ts';
import { filler, type Grammar } from '../compare-jinja/generate.ts';

/** Data as it is written in YAML. In names, § stands for the number of the play. */
export type Written = string | number | boolean | null | Written[] | { [key: string]: Written };

export interface Play {
  vars: Record<string, Written>;
  /** For `set_fact`, as f§. */
  fact?: Written;
  /** What the play ends with. `lookup` and `template` hold the text of a template file. */
  kind: 'show' | 'lookup' | 'loop' | 'with_items' | 'when' | 'template' | 'copy';
  last: Written;
}

/** Variables beside those of the expressions. */
export const MORE_VARIABLES = {
  as_json: '{"a": [1, null, true]}',
  as_list: "['x', 2]",
  yes_word: 'yes',
  next: '{{ n + 1 }}',
  lost: '{{ nope }}',
  part: { good: '{{ n }}', bad: '{{ nope }}' },
  own: { base: '/srv', logs: '{{ own.base }}/log' },
};

const ANSIBLE_FORMS: Grammar['forms'] = {
  i: list(
    '$a|default(4) ¦ $i|default(0)|int ¦ $s|length ¦ $i + 1 ¦ $b|ternary($i, ' +
      '$i) ¦ 50|random(seed=$s)',
  ),
  f: list('$i|pow(2) ¦ $i / 2'),
  s: list(`$a|to_json ¦ $d|to_nice_json ¦ $d|to_yaml ¦ $l|to_nice_yaml ¦ $a|quote ¦ $s|b64encode ¦ $s|basename
    $a|hash('md5') ¦ $s|regex_replace(@piece, 'Z') ¦ $s|regex_search('[0-9]+') ¦ $b|ternary('yes', 'no') ¦ $s|comment
    $a|default('') ¦ $a|string ¦ $a ~ $a ¦ $l|join(',')`),
  b: list(`$a|bool ¦ $a is truthy ¦ $s is match('[a-z]') ¦ $n is contains($i) ¦ $n is subset($n) ¦ $a is defined
    $a == $a ¦ $a is none ¦ $a is string ¦ $a is number`),
  l: list(`$l|flatten ¦ $l|zip($l) ¦ $l|product([1]) ¦ $d|dict2items ¦ $s|split(@piece) ¦ $s|splitext
    $l|select('defined') ¦ $l|map('default', 0) ¦ query('items', $l) ¦ query('dict', $d) ¦ $u|subelements('tags', true)`),
  n: list(`@ints|@setFilter(@ints)`),
  w: list(`$w|unique ¦ $w|@setFilter($w)|sort(case_sensitive=true)`),
  d: list(
    `$d|combine($d) ¦ $d|combine({'k': ` +
      '$a}, recursive=true) ¦ $d|dict2items|items2dict ¦ $d|to_json|from_json',
  ),
  a: list(`$s|from_json ¦ $a|from_yaml ¦ $a|ternary($a, $a) ¦ $a|mandatory ¦ @key|extract($d) ¦ $a|default(none)
    $a|default($a, true) ¦ lookup('vars', 'next')`),
};

const MORE_LEAVES: Grammar['leaves'] = {
  i: list('next ¦ part.good'),
  s: list(`as_json ¦ as_list ¦ yes_word ¦ 'True' ¦ 'no' ¦ own.logs`),
  a: list('lost ¦ part.bad'),
};

const MORE_WORDS = {
  setFilter: list('union ¦ intersect ¦ difference ¦ symmetric_difference'),
  ints: list(
    'numbers ¦ [8080, 443, 80, 22, -1] ¦ [] ¦ [16, 8, 0, 24] ¦ (range(90, 0, ' +
      '-7)|list) ¦ (range(0, 200, 6)|list)',
  ),
};

/** How an expression stands in a text. `E` is the expression. */
const SETTINGS = [
  ...Array<string>(10).fill('{{ E }}'),
  '{{ E }}\n',
  '{{ E }} ',
  'x{{ E }}',
  '{{ E }}{{ E }}',
  '[{{ E }}]',
  '{"k": {{ E }}}',
  '{"k": "{{ E }}"}\n',
  '{% if $b %}{{ E }}{% endif %}',
  '{% if $b %}\n{{ E }}\n{% else %}no{% endif %}\n',
  '{% set v = E %}{{ v }}',
  '{% for v in $l %}{{ v }}{% endfor %}',
  '{% set v %}{{ E }}{% endset %}{{ [v] }}',
  '{% macro m(v) %}{{ v }}{% endmacro %}{{ m(E) }}',
];

/** By weight. All but the first two need tasks of their own, which is what takes Ansible time. */
const KINDS = Object.entries({
  show: 310,
  lookup: 52,
  loop: 10,
  with_items: 10,
  when: 16,
  template: 1,
  copy: 1,
});

/**
 * Bytes are left to the comparison with Jinja2: kedge takes them in places where every Ansible
 * fails.
 */
function withoutBytes(forms: Grammar['forms']) {
  const others = Object.entries(forms).filter(([type]) => type !== 'y');
  const kept = (items: string[]) => items.filter((form) => !/\$y|encode\(\)/.test(form));
  return Object.fromEntries(others.map(([type, items]) => [type, kept(items)]));
}

function joined(base: Record<string, string[]>, more: Record<string, string[]>, copies = 1) {
  const added = (type: string) => Array.from({ length: copies }, () => more[type] ?? []).flat();
  return Object.fromEntries(
    Object.entries(base).map(([type, items]) => [type, [...items, ...added(type)]]),
  );
}

export function generate(seed: number, count: number): Play[] {
  const random = seeded(seed);
  const { below, pick } = random;
  const forms = joined(withoutBytes(FORMS), ANSIBLE_FORMS, 3);
  const words = { ...WORDS, ...MORE_WORDS };
  const kinds = KINDS.flatMap(([kind, weight]) =>
    Array<Play['kind']>(weight).fill(kind as Play['kind']),
  );
  const types = [...'iissbldnwfa'];

  const play = (): Play => {
    // A variable becomes a leaf of the type that it was made as, whatever type Ansible leaves it
    // with.
    const leaves = joined(LEAVES, MORE_LEAVES);
    const fill = filler(random, { forms, leaves, words });
    const expression = (type: string) =>
      fill(below(3) === 0 ? `$${type}` : pick(forms[type]), below(4) === 0 ? 1 : 0);
    const text = (type: string) =>
      fill(pick(SETTINGS).replaceAll('E', '¤'), 0).replaceAll('¤', () => expression(type));
    const member = () =>
      below(6) === 0
        ? pick(['{{ omit }}', '{{ nope | default(omit) }}', null, 5, 'no'])
        : text(pick(types));
    const written = (type: string): Written => {
      if (type === 'l' && below(2) === 0) return [member(), member()];
      return type === 'd' && below(2) === 0 ? { port: member(), deep: [member()] } : text(type);
    };
    let latest = { name: '', type: '' };
    const define = (name: string): Written => {
      const type = below(2) === 0 && latest.type ? latest.type : pick(types);
      const value = written(type);
      leaves[type] = [
        ...leaves[type],
        ...leaves[type].map(() => name),
        ...leaves[type].map(() => name),
      ];
      latest = { name, type };
      return value;
    };
    const vars = Object.fromEntries(
      ['a§', 'b§'].slice(below(2)).map((name) => [name, define(name)]),
    );
    const fact = below(2) === 0 ? define('f§') : undefined;
    const kind = pick(kinds);
    const { name } = latest;
    const last = {
      show: () => `={{ ${name} }}={{ [${name}] | string }}`,
      lookup: () => pick([`{{ ${name} }}`, `a={{ ${name} }}\n`, text(latest.type)]),
      template: () => pick([`{{ ${name} }}\n`, text(latest.type)]),
      copy: () => pick([`{{ ${name} }}`, `{{ ${name} }}\n`, `a={{ ${name} }}\n`]),
      loop: () => pick([[`{{ ${name} }}`, member()], `{{ ${expression('l')} }}`]),
      with_items: () => pick([[`{{ ${name} }}`, member()], `{{ ${name} }}`]),
      when: () =>
        pick([expression('b'), `${name} == ${expression(latest.type)}`, `${name} | bool`]),
    }[kind]();
    return { vars, fact, kind, last };
  };
  return Array.from({ length: count }, play);
}
