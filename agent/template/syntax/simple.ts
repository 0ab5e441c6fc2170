import type { Syntax } from './parse.ts';
import type { Body, Expression, Statement } from './tree.ts';

const PATH = String.raw`(?!(?:[Tt]rue|[Ff]alse|[Nn]one|not)\b)[A-Za-z_]\w*(?:\.[A-Za-z_]\w*)*`;
const BARE_PATH = new RegExp(`^${PATH}$`);
const PRINTED_PATH = new RegExp(String.raw`\{\{ *(${PATH}) *\}\}`);
const NEEDS_PARSER = /\{[{%#]|\{$|\r/;
const HARMLESS_SETTINGS = ['bare', 'verbatimStrings', 'extensions', 'trimBlocks', 'lstripBlocks'];

/** Only such a syntax is one for `parseSimple`. */
export function isUsualSyntax(syntax: Syntax): boolean {
  return Object.entries(syntax).every(
    ([name, value]) => !value || HARMLESS_SETTINGS.includes(name),
  );
}

/**
 * The tree of text with nothing in it but names, such as `{{ app.dir }}/bin`; undefined for any
 * other. Most templates are of this kind, and a short run does not repay loading the parser for
 * them.
 */
export function parseSimple(text: string, syntax: Syntax): Body | undefined {
  if (syntax.bare)
    return BARE_PATH.test(text)
      ? [{ kind: 'Output', line: 1, children: [pathNode(text, 1)] }]
      : undefined;
  if (text.includes('{%')) return undefined;

  const body: Statement[] = [];
  const pieces = (text.endsWith('\n') ? text.slice(0, -1) : text).split(PRINTED_PATH);
  for (let at = 0, line = 1; at < pieces.length; at++) {
    const value = pieces[at] ?? '';
    if (at % 2 === 1) body.push({ kind: 'Output', line, children: [pathNode(value, line)] });
    else if (NEEDS_PARSER.test(value)) return undefined;
    else if (value !== '') {
      body.push({ kind: 'Output', line, children: [{ kind: 'TemplateData', line, value }] });
      if (value.includes('\n')) line += value.split('\n').length - 1;
    }
  }
  return body;
}

function pathNode(path: string, line: number): Expression {
  const dot = path.lastIndexOf('.');
  if (dot < 0) return { kind: 'Symbol', line, value: path };
  return {
    kind: 'Attribute',
    line,
    target: pathNode(path.slice(0, dot), line),
    name: path.slice(dot + 1),
  };
}
