import { truthy } from '../../../values/compare.ts';
import { Dict } from '../../../values/dict.ts';
import type { Value } from '../../../values/value.ts';
import { plain, type Test } from '../../plugin.ts';
import { refuse } from '../../runtime/arguments.ts';

const isSet = (result: Value, key: string): boolean =>
  result instanceof Dict && truthy(result.get(key) ?? false);

function onResult(name: string, test: (result: Dict) => boolean): Test {
  return plain((value) =>
    test(value instanceof Dict ? value : refuse(value, `The '${name}' test expects a dictionary`)),
  );
}

const failed = onResult('failed', (result) => isSet(result, 'failed'));
const succeeded = onResult('failed', (result) => !isSet(result, 'failed'));
const skipped = onResult('skipped', (result) => isSet(result, 'skipped'));
const changed = onResult('changed', (result) => {
  const items = result.has('changed') ? undefined : result.get('results');
  return Array.isArray(items)
    ? items.some((item) => isSet(item, 'changed'))
    : isSet(result, 'changed');
});

export const tests: Record<string, Test> = {
  failed,
  failure: failed,
  succeeded,
  success: succeeded,
  successful: succeeded,
  changed,
  change: changed,
  skipped,
  skip: skipped,
  unreachable: onResult('unreachable', (result) => isSet(result, 'unreachable')),
  reachable: onResult('unreachable', (result) => !isSet(result, 'unreachable')),
  timedout: onResult('timedout', (result) => isSet(result.get('timedout') ?? null, 'period')),
  // A task that did not run in the background has both started and finished.
  started: onResult('started', (result) => !result.has('started') || isSet(result, 'started')),
  finished: onResult('finished', (result) => !result.has('finished') || isSet(result, 'finished')),
};
