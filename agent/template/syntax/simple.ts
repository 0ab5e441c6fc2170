import type { Syntax } from './parse.ts';
import type { Body, Expression, Statement } from './tree.ts';

const PATH = String.raw`(?!(?:[Tt]rue|[Ff]alse|[Nn]one|not)\b)[A-Za-z_]\w*(?:\.[A-Za-z_]\w*)*`;
const BARE_PATH = new RegExp(`^${PATH}$`);
const PRINTED_PATH = new RegExp(String.raw`\{\{ *(${PATH}) *\}\}`);
const NEEDS_PARSER = /\{[{%#]|\{$|\r/;
const HARMLESS_SETTINGS = ['bare', 'verbatimStrings', 'extensions', 'trimBlocks', 'lstripBlocks'];

/**
 * The tree of text with nothing in it but names, such as `{{ app.dir }}/bin`; undefined for any other. Most templates
 * are of this kind, and a short run does not repay loading the parser for them.
 */
export function parseSimple(text: string, syntax: Syntax): Body | undefined {
  for (const [name, value] of Object.entries(syntax)) if (value && !HARMLESS_SETTINGS.includes(name)) return undefined;
  if (syntax.bare)
    return BARE_PATH.test(text) ? [{ kind: 'Output', line: 1, children: [pathNode(text, 1)] }] : undefined;

  const body: Statement[] = [];
  let line = 1;
  for (const [at, value] of text.replace(/\n$/, '').split(PRINTED_PATH).entries()) {
    if (at % 2 === 1) body.push({ kind: 'Output', line, children: [pathNode(value, line)] });
    else if (NEEDS_PARSER.test(value)) return undefined;
    else if (value !== '') {
      body.push({ kind: 'Output', line, children: [{ kind: 'TemplateData', line, value }] });
      line += value.split('\n').length - 1;
    }
  }
  return body;
}

function pathNode(path: string, line: number): Expression {
  const dot = path.lastIndexOf('.');
  if (dot < 0) return { kind: 'Symbol', line, value: path };
  return { kind: 'Attribute', line, target: pathNode(path.slice(0, dot), line), name: path.slice(dot + 1) };
}
