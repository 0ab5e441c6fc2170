import { structuredPatch } from 'diff';
import type { Outcome } from '../engine/events.ts';
import type { AnsibleConfig } from '../playbook/config/config.ts';
import { toList } from '../values/convert.ts';
import { Dict } from '../values/dict.ts';
import { dumpJson } from '../values/json.ts';
import { str } from '../values/repr.ts';
import { credentials, MASK } from '../values/secrets/known.ts';
import { PyObject, tuple, Tuple, Undefined, Unsafe, Vaulted, type Value } from '../values/value.ts';
import { dumpYaml } from '../values/yaml/dump.ts';
import type { Output } from './console-output.ts';
import { withoutReplacedSecrets } from './console-secrets.ts';

const NEVER_SHOWN = ['failed', 'skipped', 'warnings', 'deprecations', 'hint'];
const SHOWN_IN_DEBUGGING = ['exception', 'invocation', 'diff'];
const NOT_PART_OF_DEBUG = ['changed', 'failed_when_result', 'attempts', ...SHOWN_IN_DEBUGGING];

/** `include_vars` returns unrendered data, in which vault values are still closed. */
function printable(value: Value): Value {
  if (value instanceof Vaulted) return new Dict([['__ansible_vault', value.ciphertext]]);
  if (value instanceof Unsafe) return printable(value.value);
  if (value instanceof Undefined) return value.reason;
  if (value instanceof PyObject) return value.simplify?.() ?? value.str();
  if (Array.isArray(value)) return value.map(printable);
  return value instanceof Dict
    ? new Dict(value.entries().map(([key, item]) => [key, printable(item)]))
    : value;
}

/**
 * A password that is too short to be sought in a text can still be told as a whole field of an
 * item.
 */
function withoutShortPasswords(item: Value): Value {
  if (credentials.short.size === 0) return item;
  if (item instanceof Dict)
    return new Dict(item.entries().map(([key, value]) => [key, withoutShortPasswords(value)]));
  if (Array.isArray(item))
    return item instanceof Tuple
      ? tuple(item.map(withoutShortPasswords))
      : item.map(withoutShortPasswords);
  return (typeof item === 'string' || typeof item === 'number') &&
    credentials.short.has(String(item))
    ? MASK
    : item;
}

export function formatItem(label: Value): string {
  return str(withoutShortPasswords(label));
}

function shownFields({ task, result, status }: Outcome, verbosity: number): Dict {
  const isDebug = task.module === 'debug' && status !== 'skipped' && !result.has('censored');
  if (isDebug && result.has('msg')) return new Dict([['msg', result.get('msg') ?? null]]);
  const hidden = [
    ...NEVER_SHOWN,
    ...(isDebug ? NOT_PART_OF_DEBUG : []),
    ...(verbosity < 3 ? SHOWN_IN_DEBUGGING : []),
  ];
  const shown = result.copy();
  for (const field of hidden) shown.delete(field);
  const loopVariable = shown.get('ansible_loop_var');
  if (typeof loopVariable === 'string' && shown.has(loopVariable)) {
    shown.set(loopVariable, withoutShortPasswords(shown.get(loopVariable) ?? null));
  }
  return shown;
}

/** A result as Ansible prints it after "=>". */
export function formatResult(
  outcome: Outcome,
  verbosity: number,
  config: AnsibleConfig | undefined,
): string {
  const fields = printable(shownFields(outcome, verbosity));
  const formats = [config?.text('CALLBACK_RESULT_FORMAT'), config?.text('DEFAULT_STDOUT_CALLBACK')];
  if (formats.some((format) => format?.endsWith('yaml'))) {
    return `\n${dumpYaml(fields, { flowStyle: false, allowUnicode: true }).trimEnd().replace(/^/gm, '    ')}`;
  }
  const isSpread = outcome.alwaysShown || verbosity > 2;
  return dumpJson(fields, { indent: isSpread ? 4 : undefined, sortKeys: true, ensureAscii: false });
}

function sideOf(difference: Dict, side: 'before' | 'after'): { header: string; text: string } {
  const content = difference.get(side) ?? null;
  const header = difference.get(`${side}_header`);
  const text =
    content instanceof Dict
      ? `${dumpJson(content, { indent: 4, sortKeys: true })}\n`
      : str(content ?? '');
  return { header: header ? `${side}: ${str(header)}` : side, text };
}

function printDifference(output: Output, difference: Dict, context: number): void {
  const prepared = difference.get('prepared');
  if (prepared) output.line(str(prepared));
  const before = sideOf(difference, 'before');
  const after = sideOf(difference, 'after');
  if (before.text === after.text) return;
  const range = (start: number, count: number): string =>
    count === 1 ? `${start}` : `${count ? start : start - 1},${count}`;
  output.line(`--- ${before.header}`, 'DIFF_REMOVE');
  output.line(`+++ ${after.header}`, 'DIFF_ADD');
  // Each side is masked whole, since a secret may lie across lines and a hunk show only some of
  // them.
  const [oldLines = [], newLines = []] = [before, after].map(({ text }) =>
    output.masked(text).split('\n'),
  );
  for (const hunk of structuredPatch('', '', before.text, after.text, '', '', { context }).hunks) {
    output.line(
      `@@ -${range(hunk.oldStart, hunk.oldLines)} +${range(hunk.newStart, hunk.newLines)} @@`,
      'DIFF_LINES',
    );
    let oldAt = hunk.oldStart - 1;
    let newAt = hunk.newStart - 1;
    const lines = hunk.lines.map((line) => {
      const mark = line.charAt(0);
      const shown =
        mark === '\\' ? line : mark + ((mark === '-' ? oldLines[oldAt] : newLines[newAt]) ?? '');
      if (mark === '-' || mark === ' ') oldAt++;
      if (mark === '+' || mark === ' ') newAt++;
      return { written: line, shown };
    });
    for (const line of withoutReplacedSecrets(lines)) {
      output.line(
        line.replace(/\r$/, '^M'),
        ({ '+': 'DIFF_ADD', '-': 'DIFF_REMOVE' } as const)[line.charAt(0)],
      );
    }
  }
  output.line('');
}

/** What `--diff` shows of a result that changed something. */
export function printDifferences(
  output: Output,
  { result, showsDiff, status }: Outcome,
  config?: AnsibleConfig,
): void {
  if (!showsDiff || status !== 'changed') return;
  for (const difference of toList(result.get('diff'))) {
    if (difference instanceof Dict)
      printDifference(output, difference, config?.int('DIFF_CONTEXT') ?? 3);
  }
}
