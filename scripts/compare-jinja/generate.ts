import { seeded } from '../../test/support/random.ts';
import { ENDINGS, FORMS, LEAVES, WORDS } from './expressions.ts';

export interface Case {
  template: string;
  trimBlocks: boolean;
  lstripBlocks: boolean;
}

/** The templates that the statements include, import and extend. */
export const FILES = {
  part: '  {% set x = "inner" %}\n[{{ x }} {{ n }} {{ v|default("-") }}]\n',
  lib:
    '{% set shared = 5 %}{% macro pair(a, ' +
    'b=2) %}{{ a }}:{{ b }}:{{ n|default("no n") }}{% endmacro %}text',
  base:
    'A{% block one %}1{{ x|default("") }}{% endblock %}\n' +
    'B{% for v in [1, 2] %}{% block two scoped %}{{ v }}{% endblock %}{% endfor %}',
  middle: '{% extends "base" %}lost{% block one %}m{{ super() }}{% endblock %}',
};

/** `<` and `>` are the delimiters of a tag, `%B` is a body, and `%V` a variable. */
const STATEMENTS = [
  '<if $a>%B<endif>',
  '<if $b>%B<elif $b>%B<else>%B<endif>',
  '<for v in $l>%B<else>%B<endfor>',
  '<for v in $n if v is odd>{{ loop.@loop }}%B<endfor>',
  '<for v in $w>{{ loop.cycle(1, ' +
    '2) }}{{ loop.changed(v|length) }}{{ loop.@loop|default("?") }}%B<endfor>',
  '<for x, v in $d.items()>%B<endfor>',
  '<for (x, y), v in [((1, 2), 3)]>%B<endfor>',
  '<for v in [[1, [2]], 3] recursive>{{ loop.depth }}<if v is iterable>({{ loop(v) ' +
    '}})<else>%B<endif><endfor>',
  '<for v in $n><if v is even><@jump><endif>%B<else>none<endfor>',
  '<set %V = $a>',
  '<set %V = @small>',
  '<set x, y = $i, $s>',
  '<set %V>%B<endset>',
  '<set %V|upper|trim>%B<endset>',
  '<with %V = $a, v = x|default(0)>%B<endwith>',
  '<filter replace("a", "b")|@case>%B<endfilter>',
  '<set ns = namespace(t=0)><for v in $n><set ns.t = ns.t + v>%B<endfor>{{ ns.t }}',
  '<macro m(x, y=x)>%B{{ y }}<endmacro>%B{{ m(@arguments) }}',
  '<macro k(v=1)>{{ varargs }}{{ kwargs }}%B<endmacro>{{ k(@arguments) }}',
  '<macro c()>({{ caller(@small) }})<endmacro><call(v) c()>%B<endcall>',
  '<set j = joiner("+")><for v in $l>{{ j() }}%B<endfor>',
  '<set t = [3, 1, 2]>{{ t.@listChange }}{{ t }}',
  '<do numbers.@listChange>{{ numbers }}',
  '{{ conf.@dictChange }}{{ conf }}',
  '<raw> {{ x }} {% if %}\n  <endraw>',
  '<include "part">',
  '<include ["nope", "part"]>',
  '<include "nope" ignore missing>',
  '<import "lib" as lib @context>{{ lib.pair(1) }}{{ lib.shared }}{{ lib }}',
  '<from "lib" import pair as p, shared @context>{{ p(b=shared, a=$i) }}',
  '<autoescape true>{{ prose }}{{ prose|safe }}<endautoescape>',
];

const CHILDREN = [
  '<extends "@parent">%B<block one>%B{{ super() }}<endblock>',
  '<set x = 9><extends "@parent"><block two>{{ v }}%B{{ self.one() }}<endblock two>',
  '<if $b><extends "@parent"><endif>%B<block one>%B<endblock>',
];

const STATEMENT_WORDS = {
  loop: 'index index0 revindex revindex0 first last length depth0 previtem nextitem'.split(' '),
  jump: ['break', 'continue'],
  arguments: ['', '1', '1, 2', '1, 2, 3', '1, y=5', '*[1, 2]', 'x=1, **{"y": 2}'],
  listChange:
    'append(1) extend("ab") insert(-1,0) pop() pop(7) remove(1) reverse() sort(reverse=true) clear()'.split(
      ' ',
    ),
  dictChange:
    'update(a=1) update({"port":1}) pop("port") pop("a",0) popitem() setdefault("z",[]) clear()'.split(
      ' ',
    ),
  context: ['', 'with context', 'without context'],
  parent: ['base', 'middle'],
};

export interface Grammar {
  forms: Record<string, string[]>;
  leaves: Record<string, string[]>;
  words: Record<string, string[]>;
}

/** A function that fills the placeholders of a form, with expressions of at most some depth. */
export function filler(
  { below, pick }: ReturnType<typeof seeded>,
  { forms, leaves, words }: Grammar,
) {
  const longestFirst = Object.keys(words).sort((a, b) => b.length - a.length);
  const placeholder = new RegExp(`\\$([a-z])|@(${longestFirst.join('|')})`, 'g');
  const types = Object.keys(forms);

  // Now and then an operand has the wrong type, or lacks the brackets that would settle its
  // precedence.
  return function fill(form: string, depth: number): string {
    return form.replace(placeholder, (_, type: string | undefined, word: string) => {
      if (!type) return pick(words[word]);
      const actual = type === 'a' || below(25) === 0 ? pick(types) : type;
      if (depth <= 0 || below(4) === 0) return `(${pick(leaves[actual])})`;
      const inner = fill(pick(forms[actual]), depth - 1);
      return below(12) === 0 ? inner : `(${inner})`;
    });
  };
}

export function generate(seed: number, count: number): Case[] {
  const random = seeded(seed);
  const { below, pick, many } = random;
  const fill = filler(random, {
    forms: FORMS,
    leaves: LEAVES,
    words: { ...WORDS, ...STATEMENT_WORDS },
  });
  const types = Object.keys(FORMS);

  const sign = () => pick(['', '', '', '-', '+']);
  const variable = () => pick(['x', 'y', 'v', 'n']);
  const statement = (form: string, depth: number): string =>
    form.replace(/<([^<>]*)>|%B|\{\{.*?\}\}/g, (whole, tag: string | undefined) => {
      if (whole === '%B') return body(depth - 1);
      return tag
        ? `{%${sign()} ${fill(tag.replace('%V', variable), 0)} ${sign()}%}`
        : fill(whole, 0);
    });
  const piece = (depth: number): string => {
    const choice = below(depth > 0 ? 8 : 5);
    if (choice < 3) return pick(['a', ' ', '\n', '  ', '\n\t', ' b \n ', '\n\n', '\r\n', '} %}']);
    if (choice === 3) return `{#${sign()} note ${sign()}#}`;
    if (choice === 4) return `{{${sign()} ${variable()}|default('unset') ${pick(['', '-'])}}}`;
    return statement(pick(STATEMENTS), depth);
  };
  const body = (depth: number) => many(4, () => piece(depth)).join('');

  const template = () => {
    if (below(4) > 0)
      return `{{ ${fill(pick(FORMS[pick(types)]), below(3))}${below(30) ? '' : pick(ENDINGS)} }}`;
    return `${below(10) === 0 ? statement(pick(CHILDREN), 2) : body(3) + statement(pick(STATEMENTS), 2)}.`;
  };
  return Array.from({ length: count }, () => ({
    template: template(),
    trimBlocks: below(2) === 0,
    lstripBlocks: below(2) === 0,
  }));
}
