// The variables and fields that a handler may read: all the words in its templates. That finds too
// many, but never needs to render them.
import { findTaskFile, includeArguments } from '../../../playbook/plays/includes.ts';
import type { TaskNode } from '../../../playbook/plays/model.ts';
import type { Scope } from '../../../template/scope.ts';
import { isTemplate } from '../../../template/templar.ts';
import { Dict } from '../../../values/dict.ts';
import { KedgeError } from '../../../values/errors.ts';
import { once } from '../../../values/once.ts';
import { str } from '../../../values/repr.ts';
import type { Value } from '../../../values/value.ts';
import type { HostState } from '../../host-state.ts';
import type { PlayRun } from '../play-run.ts';

export interface Words {
  /** Those of its conditions and its loop, which decide whether it runs. */
  deciding: Set<string>;
  all: Set<string>;
}

function textsIn(value: Value | undefined): string[] {
  if (typeof value === 'string') return [value];
  if (Array.isArray(value)) return value.flatMap(textsIn);
  return value instanceof Dict ? value.readyValues().flatMap(textsIn) : [];
}

/**
 * With the words of the variables that they name, as `when: is_due` may stand for `result is
 * changed`.
 */
function wordsOf(texts: readonly string[], scope: () => Scope): Set<string> {
  const words = new Set<string>();
  const add = (text: string): void =>
    text.match(/[A-Za-z_]\w*/g)?.forEach((word) => words.add(word));
  texts.forEach(add);
  for (const word of words) textsIn(scope().variable(word)).filter(isTemplate).forEach(add);
  return words;
}

/** The tasks of a handler that includes a file, as they are written. */
function includedBy(playRun: PlayRun, handler: TaskNode): Value {
  if (handler.builtin !== 'include_tasks') return null;
  try {
    const name = str(includeArguments(handler).options.get('file') ?? '');
    return playRun.site.files.load(findTaskFile(playRun, name, handler));
  } catch (error) {
    if (error instanceof KedgeError) return null;
    throw error;
  }
}

function conditionsIn(value: Value): string[] {
  if (Array.isArray(value)) return value.flatMap(conditionsIn);
  if (!(value instanceof Dict)) return [];
  const isDeciding = (key: Value): boolean =>
    key === 'when' || key === 'loop' || str(key).startsWith('with_');
  return value
    .entries()
    .flatMap(([key, item]) => (isDeciding(key) ? textsIn(item) : conditionsIn(item)));
}

const wordsByHandler = new WeakMap<TaskNode, Words>();

export function wordsReadBy(playRun: PlayRun, handler: TaskNode, host: HostState): Words {
  const known = wordsByHandler.get(handler);
  if (known) return known;
  const scope = once(() => playRun.scopeFor(handler.context, host));
  const written = [handler.source, includedBy(playRun, handler)];
  const conditions = [
    ...textsIn([...(handler.context.keywords.when ?? [])]),
    ...conditionsIn(written),
  ];
  const templates = textsIn(written).filter(isTemplate);
  const words = {
    deciding: wordsOf(conditions, scope),
    all: wordsOf([...conditions, ...templates], scope),
  };
  wordsByHandler.set(handler, words);
  return words;
}
