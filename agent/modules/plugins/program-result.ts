import type { ProgramResult } from '../../host/programs.ts';
import { toDict, type Fields } from '../../values/convert.ts';
import { Dict } from '../../values/dict.ts';
import { KedgeError } from '../../values/errors.ts';
import { parseJson } from '../../values/json.ts';
import { str } from '../../values/repr.ts';
import type { Value } from '../../values/value.ts';
import type { Task } from '../kit/task.ts';

function parseObject(text: string): Dict | undefined {
  try {
    const value = parseJson(text);
    return value instanceof Dict ? value : undefined;
  } catch (error) {
    if (error instanceof KedgeError) return undefined;
    throw error;
  }
}

/** The message of a warning, a deprecation or an error, with those of its causes. */
function messagesOf(event: Value | undefined): string[] {
  if (!(event instanceof Dict)) return [];
  const chain = event.get('chain');
  return [
    str(event.get('msg') ?? ''),
    ...messagesOf(chain instanceof Dict ? chain.get('event') : undefined),
  ];
}

function isSummary(value: Value | undefined): value is Dict {
  return value instanceof Dict && value.has('__ansible_type');
}

function textOf(summary: Value): Value {
  return isSummary(summary) ? [...new Set(messagesOf(summary.get('event')))].join(': ') : summary;
}

function deprecationOf(summary: Value): Value {
  if (!isSummary(summary)) return summary;
  const deprecator = summary.get('deprecator');
  const collection = deprecator instanceof Dict ? deprecator.get('resolved_name') : undefined;
  const version = summary.get('version');
  const date = summary.get('date');
  return toDict({ msg: textOf(summary), version, date, collection_name: collection });
}

/**
 * From 2.19, AnsibleModule gives these as records of its own kinds. Playbooks see them as before.
 */
function untag(result: Dict): void {
  const [warnings, deprecations, exception] = ['warnings', 'deprecations', 'exception'].map((key) =>
    result.get(key),
  );
  if (Array.isArray(warnings)) result.set('warnings', warnings.map(textOf));
  if (Array.isArray(deprecations)) result.set('deprecations', deprecations.map(deprecationOf));
  if (isSummary(exception)) result.set('exception', textOf(exception));
}

/** A module's result: the JSON object in its output, whatever it printed before and after. */
export function resultOf({ rc, stdout, stderr }: ProgramResult, task: Task): Fields {
  const lines = stdout.split('\n').map((line) => line.trim());
  const first = lines.findIndex((line) => line.startsWith('{'));
  const last = lines.findLastIndex((line) => line.endsWith('}'));
  const result = first < 0 ? undefined : parseObject(lines.slice(first, last + 1).join('\n'));
  // Nothing else would show what a module in the background said.
  const complaints = task.isInBackground && stderr !== '' ? { stderr } : {};
  if (!result) {
    const cause = stderr.trim().split('\n').at(-1) ?? '';
    const msg = `MODULE FAILURE\n${cause || 'See stdout/stderr for the exact error'}`;
    return { failed: true, msg, rc, module_stdout: stdout, module_stderr: stderr, ...complaints };
  }
  const junk = lines
    .slice(last + 1)
    .join('\n')
    .trim();
  if (junk !== '') task.warn(`Module invocation had junk after the JSON data: ${junk}`);
  untag(result);
  const fields = result.entries().map(([name, value]) => [str(name), value] as const);
  const code = result.get('rc');
  const failed =
    code !== undefined && code !== 0 && code !== '0' && code !== null ? true : undefined;
  return {
    changed: false,
    failed,
    ...complaints,
    ...Object.fromEntries(fields.filter(([name]) => !name.startsWith('_ansible_'))),
  };
}
