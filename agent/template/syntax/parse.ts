import type { TemplateSettings } from '../settings.ts';
import { parseSimple } from './simple.ts';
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

const trees = new Map<string, Body>();

/** The one way from text to a tree. The tree is plain JSON data, and depends on nothing but the text and the syntax. */
export function parse(text: string, syntax: Syntax, file?: string): Body {
  const key = JSON.stringify(syntax) + text;
  const tree =
    trees.get(key) ??
    parseSimple(text, syntax) ??
    (require('./statement-parser.ts') as typeof import('./statement-parser.ts')).parseTemplate(text, syntax, file);
  trees.set(key, tree);
  return tree;
}
