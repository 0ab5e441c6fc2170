import { parseCache } from '../../host/parse-cache.ts';
import { oncePer } from '../../values/once.ts';
import type { TemplateSettings } from '../settings.ts';
import { isUsualSyntax, parseSimple } from './simple.ts';
import { parseTemplate } from './statement-parser.ts';
import type { Body } from './tree.ts';

export interface Syntax extends TemplateSettings {
  /** The text is one bare expression, as after `when`. It is parsed as if it stood in `{{ }}`. */
  readonly bare?: boolean;
  /**
   * Backslashes in the strings of `{{ }}` stand for themselves, as Ansible has it for text from
   * YAML.
   */
  readonly verbatimStrings?: boolean;
  /** The last parts of the names in `jinja2_extensions`, such as `do` and `loopcontrols`. */
  readonly extensions?: readonly string[];
  /** How many lines of the file come before the text. */
  readonly linesBefore?: number;
}

/** By the syntax, then by the text. */
const trees = new Map<string, Map<string, Body>>();

const aboutSyntax = oncePer((syntax: Syntax) => {
  const key = JSON.stringify(syntax);
  const known = trees.get(key) ?? new Map<string, Body>();
  trees.set(key, known);
  return { key, known, isUsual: isUsualSyntax(syntax) };
});

function parseInFull(text: string, syntax: Syntax, key: string, file?: string): Body {
  const stored = parseCache?.find(key, text) as Body | undefined;
  if (stored) return stored;
  const tree = parseTemplate(text, syntax, file);
  parseCache?.add(key, text, () => tree);
  return tree;
}

/**
 * The one way from text to a tree. The tree is plain JSON data, and depends on nothing but the text
 * and the syntax.
 */
export function parse(text: string, syntax: Syntax, file?: string): Body {
  const { key, known, isUsual } = aboutSyntax(syntax);
  const tree =
    known.get(text) ??
    (isUsual ? parseSimple(text, syntax) : undefined) ??
    parseInFull(text, syntax, key, file);
  known.set(text, tree);
  return tree;
}
