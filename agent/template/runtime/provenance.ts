import type { Value } from '../../values/value.ts';
import { comesFromHost, Stored } from '../stored.ts';
import type { Expression } from '../syntax/tree.ts';
import type { Environment, Frame } from './frame.ts';

// Jinja2 and Ansible mark some strings by their class. Here strings are plain, so the expression
// tells instead.

const MARKUP_FILTERS = ['safe', 'e', 'escape', 'forceescape', 'tojson'];
const CHOOSING_FILTERS = ['default', 'd', 'ternary', 'mandatory', 'first', 'last', 'extract'];

/** Texts that equal a kept one, but that a template has made anew and given a name. */
const plainCopies = new WeakMap<Environment, Set<string>>();

/** Whether an expression gives HTML that needs no more escaping. */
export function isMarkup(node: Expression): boolean {
  return node.kind === 'Filter' && MARKUP_FILTERS.includes(node.name);
}

/**
 * Whether a value is the untouched result of a filter such as `to_json`, which is never read back
 * as data.
 */
export function staysText(value: Value, node: Expression, frame: Frame): boolean {
  const { keptTexts, textFilters } = frame.environment;
  if (typeof value !== 'string' || !keptTexts.has(value)) return false;
  if (node.kind === 'Symbol' && frame.sets(node.value)) {
    return !plainCopies.get(frame.environment)?.has(value);
  }
  if (node.kind === 'Filter')
    return textFilters.includes(node.name) || CHOOSING_FILTERS.includes(node.name);
  if (node.kind === 'FunCall') return node.name.kind === 'Symbol';
  return ['Symbol', 'Attribute', 'LookupVal', 'InlineIf', 'Or', 'And'].includes(node.kind);
}

/** Call for what `set` or a macro's parameter is about to name. */
export function noteLocal(value: Value, node: Expression, frame: Frame): void {
  const { environment } = frame;
  if (typeof value !== 'string' || !environment.keptTexts.has(value)) return;
  const copies = plainCopies.get(environment) ?? new Set();
  plainCopies.set(environment, copies);
  if (node.kind === 'Capture' || staysText(value, node, frame)) copies.delete(value);
  else copies.add(value);
}

/**
 * The class that a string has in Ansible, for which roles test with `type_debug`. `raw` is what
 * defined it.
 */
export function classOfText(
  text: string,
  raw: Value | undefined,
  tainted: boolean,
  kept: boolean,
): string {
  if (kept) return tainted ? 'NativeJinjaUnsafeText' : 'NativeJinjaText';
  // A variable that is tainted as a whole may have parts that the repository wrote.
  const isWritten = raw === text || (raw instanceof Stored && !comesFromHost(raw));
  if (tainted && !isWritten) return 'AnsibleUnsafeText';
  return raw === text || (raw instanceof Stored && raw.value !== text) ? 'AnsibleUnicode' : 'str';
}

export function escapeHtml(text: string): string {
  const entities: Record<string, string> = {
    '&': '&amp;',
    '<': '&lt;',
    '>': '&gt;',
    '"': '&#34;',
    "'": '&#39;',
  };
  return text.replace(/[&<>"']/g, (char) => entities[char] ?? char);
}
