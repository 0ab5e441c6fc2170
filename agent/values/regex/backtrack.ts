import { widthOf, type Leaf, type Node, type Repeat } from './syntax.ts';
import { leafSource } from './translate.ts';

export type Span = [start: number, end: number];
export type Spans = readonly (Span | undefined)[];

type Instruction =
  | Node
  | { readonly kind: 'close'; readonly index: number; readonly start: number }
  | {
      readonly kind: 'turn';
      readonly repeat: Repeat;
      readonly count: number;
      readonly lastStart: number;
    };

interface Steps {
  readonly step: Instruction;
  readonly rest: Steps | undefined;
}

/** One way to go on matching. */
interface Thread {
  todo: Steps | undefined;
  at: number;
  spans: Spans;
}

const leaves = new WeakMap<Leaf, RegExp>();

function matchLeaf(leaf: Leaf, text: string, thread: Thread): boolean {
  let regex = leaves.get(leaf);
  if (!regex)
    leaves.set(
      leaf,
      (regex = new RegExp(leafSource(leaf, 'unicode'), leaf.flags.ignoreCase ? 'iuy' : 'uy')),
    );
  regex.lastIndex = thread.at;
  if (!regex.test(text)) return false;
  thread.at = regex.lastIndex;
  return true;
}

function takeTurn(
  turn: Extract<Instruction, { kind: 'turn' }>,
  thread: Thread,
  others: Thread[],
): void {
  const { repeat, count, lastStart } = turn;
  const required = count < repeat.min;
  if (!required && (count >= repeat.max || thread.at === lastStart)) return;
  const next: Instruction = {
    kind: 'turn',
    repeat,
    count: count + 1,
    lastStart: required ? lastStart : thread.at,
  };
  const again = { step: repeat.body, rest: { step: next, rest: thread.todo } };
  if (!required) others.push(repeat.lazy ? { ...thread, todo: again } : { ...thread });
  if (required || !repeat.lazy) thread.todo = again;
}

function lookAround(
  look: Extract<Instruction, { kind: 'look' }>,
  text: string,
  thread: Thread,
): boolean {
  let start = thread.at;
  for (let back = look.behind ? widthOf(look.body)[0] : 0; back > 0; back--) {
    start -= (text.codePointAt(start - 2) ?? 0) > 0xffff ? 2 : 1;
  }
  const found = start < 0 ? undefined : backtrack(look.body, text, start, thread.spans);
  if (found) thread.spans = found.spans;
  return look.negated !== Boolean(found);
}

function matchReference(
  step: Extract<Instruction, { kind: 'reference' }>,
  text: string,
  thread: Thread,
): boolean {
  const span = thread.spans[step.index];
  if (!span) return false;
  const wanted = text.slice(...span);
  const here = text.slice(thread.at, (thread.at += wanted.length));
  return step.flags.ignoreCase ? here.toLowerCase() === wanted.toLowerCase() : here === wanted;
}

/** Takes one step of a thread, and notes in `others` the ways that it did not take. */
function advance(step: Instruction, text: string, thread: Thread, others: Thread[]): boolean {
  const then = (first: Instruction): Steps => ({ step: first, rest: thread.todo });
  switch (step.kind) {
    case 'set':
    case 'anchor':
      return matchLeaf(step, text, thread);
    case 'reference':
      return matchReference(step, text, thread);
    case 'look':
      return lookAround(step, text, thread);
    case 'choice':
      for (const part of step.parts.toReversed()) others.push({ ...thread, todo: then(part) });
      return false;
    case 'atomic': {
      const found = backtrack(step.body, text, thread.at, thread.spans);
      if (found) {
        thread.at = found.at;
        thread.spans = found.spans;
      }
      return found !== undefined;
    }
    case 'sequence':
      for (const part of step.parts.toReversed()) thread.todo = then(part);
      break;
    case 'group':
      thread.todo = {
        step: step.body,
        rest: then({ kind: 'close', index: step.index, start: thread.at }),
      };
      break;
    case 'close':
      thread.spans = thread.spans.with(step.index, [step.start, thread.at]);
      break;
    case 'condition':
      thread.todo = then(step.parts[thread.spans[step.index] ? 0 : 1]);
      break;
    case 'repeat':
      thread.todo = then({ kind: 'turn', repeat: step, count: 0, lastStart: -1 });
      break;
    case 'turn':
      takeTurn(step, thread, others);
  }
  return true;
}

/**
 * Matches at one place by Python's rules, for what JavaScript's engine would answer differently.
 */
export function backtrack(
  root: Node,
  text: string,
  at: number,
  spans: Spans,
  leastEnd = 0,
): { at: number; spans: Spans } | undefined {
  const threads: Thread[] = [{ todo: { step: root, rest: undefined }, at, spans }];
  for (let thread = threads.pop(); thread; thread = threads.pop()) {
    let alive = true;
    while (alive && thread.todo) {
      const { step, rest } = thread.todo;
      thread.todo = rest;
      alive = advance(step, text, thread, threads);
    }
    if (alive && thread.at >= leastEnd) return thread;
  }
  return undefined;
}
