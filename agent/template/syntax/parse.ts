import type { TemplateSettings } from '../settings.ts';
import type { Body } from './tree.ts';

export interface Syntax extends TemplateSettings {
  /** The text is one bare expression, as after `when`. It is parsed as if it stood in `{{ }}`. */
  readonly bare?: boolean;
  /** Backslashes in the strings of `{{ }}` stand for themselves, as Ansible has it for text from YAML. */
  readonly verbatimStrings?: boolean;
  /** The last parts of the names in `jinja2_extensions`, such as `do` and `loopcontrols`. */
  readonly extensions?: readonly string[];
  /** How many lines of the file come before the text. */
  readonly linesBefore?: number;
}

const NAME = String.raw`(?!(?:[Tt]rue|[Ff]alse|[Nn]one|not)\b)([A-Za-z_]\w*)`;
const LONE_NAME = new RegExp(String.raw`^\{\{ *${NAME} *\}\}$`);
const BARE_NAME = new RegExp(`^${NAME}$`);

const trees = new Map<string, Body>();

/** The one way from text to a tree. The tree is plain JSON data, and depends on nothing but the text and the syntax. */
export function parse(text: string, syntax: Syntax, file?: string): Body {
  const plainDelimiters = syntax.variableStart === undefined && syntax.variableEnd === undefined && !syntax.linesBefore;
  const name = plainDelimiters ? (syntax.bare ? BARE_NAME : LONE_NAME).exec(text)?.[1] : undefined;
  if (name !== undefined) return [{ kind: 'Output', line: 1, children: [{ kind: 'Symbol', line: 1, value: name }] }];

  const key = JSON.stringify(syntax) + text;
  let tree = trees.get(key);
  if (!tree) {
    const { parseTemplate } = require('./statement-parser.ts') as typeof import('./statement-parser.ts');
    trees.set(key, (tree = parseTemplate(text, syntax, file)));
  }
  return tree;
}
