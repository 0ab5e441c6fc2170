import { isModule } from '../../modules/find.ts';
import { Dict } from '../../values/dict.ts';
import { ParseError, type Position } from '../../values/errors.ts';
import { str, typeName } from '../../values/repr.ts';
import type { Value } from '../../values/value.ts';
import { positionOf } from '../../values/yaml/positions.ts';
import { inherit } from './context.ts';
import * as keywords from './keywords.ts';
import type { Loader } from './loader.ts';
import type { Context, TaskNode } from './model.ts';

const INCLUDE_NAMES = new Map([
  ['include_tasks', 'TaskInclude'],
  ['include_role', 'IncludeRole'],
]);

export function builtinName(action: string): string {
  return action.startsWith('ansible.')
    ? action.replace(/^ansible\.(builtin|legacy)\./, '')
    : action;
}

/** `action: copy src=a`, or `action: {module: copy, src: a}`. */
function splitAction(written: Value, position: Position): { action: string; argument: Value } {
  const text = written instanceof Dict ? written.get('module') : written;
  const [, action, rest = ''] =
    (typeof text === 'string' && /^\s*((?:\{\{.*?\}\}|\S)+)\s*([^]*)$/.exec(text)) || [];
  if (action === undefined)
    throw new ParseError('no module/action detected in task.', { position });
  if (!(written instanceof Dict)) return { action, argument: rest };
  const argument = written.copy();
  const nested = argument.get('args');
  for (const key of ['module', 'args']) argument.delete(key);
  if (nested instanceof Dict) argument.update(nested);
  if (rest !== '') argument.set('_raw_params', rest);
  return { action, argument };
}

function findAction(
  source: Dict,
  isHandler: boolean,
  position: Position,
): { action: string; argument: Value } {
  const isKeyword = (key: string): boolean =>
    keywords.TASK_KEYWORDS.has(key) || key.startsWith('with_') || (isHandler && key === 'listen');
  const names = source.keys().map(str);
  const candidates = names.filter(
    (key) => !isKeyword(key) || key === 'action' || key === 'local_action',
  );
  const [first] = candidates;
  if (first === undefined) {
    const hint = 'A task names one module, such as "copy:" or "command:". Check its indentation.';
    throw new ParseError('no module/action detected in task.', { position, hint });
  }
  if (candidates.length > 1) {
    const stray =
      candidates.find((key) => !isKeyword(key) && !isModule(key)) ?? candidates[1] ?? first;
    throw new ParseError(`conflicting action statements: ${candidates.join(', ')}`, {
      position: positionOf(source, stray) ?? position,
      hint:
        keywords.keywordHint(stray, keywords.TASK_KEYWORDS) ??
        `A task names one module. If '${stray}' is one of its options, indent it further.`,
    });
  }
  const argument = source.get(first) ?? null;
  return isKeyword(first) ? splitAction(argument, position) : { action: first, argument };
}

function findLoop(source: Dict): TaskNode['loop'] {
  const [key, second] = source
    .keys()
    .filter((name) => name === 'loop' || str(name).startsWith('with_'));
  if (key === undefined) return undefined;
  const position = positionOf(source, second ?? key);
  if (second !== undefined)
    throw new ParseError(`duplicate loop in task: ${str(second)}`, { position });
  const terms = source.get(key) ?? null;
  if (key === 'loop') return terms === null ? undefined : { terms };
  if (terms === null)
    throw new ParseError(`you must specify a value when using ${str(key)}`, { position });
  return { lookup: str(key).slice('with_'.length), terms };
}

function checkTask({ source, action, builtin, argument, position }: TaskNode): void {
  if (argument !== null && typeof argument !== 'string' && !(argument instanceof Dict)) {
    throw new ParseError(`unexpected parameter type in action: <class '${typeName(argument)}'>`, {
      position: positionOf(source, action) ?? position,
      hint:
        'A module takes a mapping of options, or text. ' +
        'Quote a command that YAML would read as something else.',
    });
  }
  const control = source.get('loop_control') ?? null;
  if (control instanceof Dict)
    keywords.checkKeywords(control, keywords.LOOP_CONTROL_KEYWORDS, 'LoopControl');
  else if (control !== null) {
    throw new ParseError(
      'the `loop_control` value must be specified as a dictionary and cannot be a variable itself',
      { position: positionOf(source, 'loop_control') },
    );
  }
  const include = INCLUDE_NAMES.get(builtin);
  const allowed = keywords.INCLUDE_KEYWORDS;
  const wrong =
    include &&
    source.keys().find((key) => keywords.TASK_KEYWORDS.has(str(key)) && !allowed.has(str(key)));
  if (!wrong) return;
  throw new ParseError(`'${str(wrong)}' is not a valid attribute for a ${include}`, {
    position: positionOf(source, wrong),
    hint: 'Put it under "apply:", or on a block around the include.',
  });
}

export function parseTask(loader: Loader, source: Dict, outerContext: Context): TaskNode {
  const position = positionOf(source) ?? loader.play.position;
  const { action, argument } = findAction(source, outerContext.isHandler, position);
  const name = source.get('name') ?? '';
  const own = source.has('local_action') ? source.copy().set('delegate_to', 'localhost') : source;
  const task: TaskNode = {
    kind: 'task',
    position,
    source,
    name: name === '' ? undefined : str(name),
    action,
    builtin: builtinName(action),
    argument,
    loop: findLoop(source),
    context: inherit(loader, outerContext, own),
    outerContext,
  };
  checkTask(task);
  return task;
}
