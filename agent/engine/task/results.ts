import { truthy } from '../../values/compare.ts';
import { toDict, toList } from '../../values/convert.ts';
import { Dict } from '../../values/dict.ts';
import { str } from '../../values/repr.ts';
import { splitLines } from '../../values/text.ts';
import type { Outcome, TaskStatus } from '../events.ts';
import type { Site } from '../site.ts';
import type { ItemRun, TaskCall } from './item-run.ts';

const CENSORED =
  "the output has been hidden due to the fact that 'no_log: true' was specified for this result";

export function isSet(result: Dict, field: string): boolean {
  return truthy(result.get(field) ?? false);
}

export function statusOf(result: Dict): TaskStatus {
  // Where `failed_when` has spoken, a task whose retries ran out is not failed for that.
  if (result.get('failed_when_result') === false)
    return isSet(result, 'changed') ? 'changed' : 'ok';
  const status = (['unreachable', 'failed', 'skipped', 'changed'] as const).find((field) =>
    isSet(result, field),
  );
  return status ?? 'ok';
}

/** Gives a module's result the fields that every result has, and passes on its warnings. */
export function completeResult(result: Dict, site: Site): Dict {
  for (const stream of ['stdout', 'stderr']) {
    const text = result.get(stream);
    if (typeof text === 'string' && !result.has(`${stream}_lines`))
      result.defer(`${stream}_lines`, () => splitLines(text));
  }
  if (!result.has('changed')) result.set('changed', false);
  if (!result.has('failed')) result.set('failed', false);
  for (const warning of toList(result.get('warnings'))) site.warn(str(warning));
  for (const notice of toList(result.get('deprecations'))) {
    site.deprecate(str(notice instanceof Dict ? (notice.get('msg') ?? '') : notice));
  }
  return result;
}

/** What `register` keeps of a result. */
export function registered(result: Dict): Dict {
  if (!result.has('invocation')) return result;
  const kept = result.copy();
  kept.delete('invocation');
  return kept;
}

function censored(result: Dict): Dict {
  const kept = ['attempts', 'changed', 'retries'].filter((field) => result.has(field));
  return toDict({ censored: CENSORED }).update(
    new Dict(kept.map((field) => [field, result.get(field) ?? null])),
  );
}

/** An item's run as events show it: under `no_log`, with nothing that it was given or found. */
export function outcomeOf({ info, host }: TaskCall, itemRun: ItemRun): Outcome {
  const { status, result, error, delegatedTo, isSecret, isShown } = itemRun;
  const shown = isSecret
    ? { result: censored(result), alwaysShown: false }
    : { result, error, alwaysShown: isShown };
  return {
    task: info,
    host: host.name,
    delegatedTo,
    status,
    showsDiff: itemRun.showsDiff && !isSecret,
    ...shown,
  };
}
