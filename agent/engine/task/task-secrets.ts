import type { Module } from '../../modules/kit/module.ts';
import type { Options } from '../../modules/kit/options.ts';
import { spellingsOf } from '../../modules/kit/validate.ts';
import type { TaskNode } from '../../playbook/plays/model.ts';
import type { Scope } from '../../template/scope.ts';
import { isTemplate } from '../../template/templar.ts';
import { Dict } from '../../values/dict.ts';
import { KedgeError } from '../../values/errors.ts';
import { oncePer } from '../../values/once.ts';
import { str } from '../../values/repr.ts';
import { MASK, rememberCredential, rememberSecret } from '../../values/secrets.ts';
import type { Value } from '../../values/value.ts';
import { rememberSecretParts } from '../secrets/loop-items.ts';
import type { Site } from '../site.ts';

/**
 * These say where a secret goes, not what it is. Masking them would blot out the reports of other
 * tasks.
 */
const PUBLIC_OPTIONS = new Set(
  'name path dest src file dir owner group groups user shell home validate'.split(' '),
);
const SECRET_FIELDS = ['stdout', 'content', 'json'];

/**
 * Notes what a `no_log` task was given and found, so that it is masked where another task shows it.
 */
export function rememberTaskSecrets({ options }: Module, args: Dict, result: Dict): void {
  for (const [key, value] of args) {
    const option = options[spellingsOf(options).get(str(key)) ?? ''];
    const isPublic =
      option &&
      (PUBLIC_OPTIONS.has(str(key)) || option.choices || ['path', 'mode'].includes(option.type));
    if (!isPublic) rememberSecret(value);
  }
  for (const field of SECRET_FIELDS) rememberSecret(result.get(field) ?? null);
}

function masked(value: Value, secrets: readonly string[]): Value {
  if (Array.isArray(value)) return value.map((item) => masked(item, secrets));
  if (value instanceof Dict)
    return new Dict(value.entries().map(([key, item]) => [key, masked(item, secrets)]));
  if (typeof value !== 'string') return value;
  if (secrets.includes(value)) return 'VALUE_SPECIFIED_IN_NO_LOG_PARAMETER';
  return secrets.reduce((text, secret) => text.replaceAll(secret, MASK), value);
}

const hasSecrets = oncePer((options: Options): boolean =>
  Object.values(options).some(
    ({ secret, options: inner }) => secret === true || (inner && hasSecrets(inner)),
  ),
);

function secretValuesIn(given: Value, options: Options): Value[] {
  if (Array.isArray(given)) return given.flatMap((each) => secretValuesIn(each, options));
  return (given instanceof Dict ? given.entries() : []).flatMap(([key, value]) => {
    const option = options[spellingsOf(options).get(str(key)) ?? ''];
    if (option?.secret) return value === null || value === '' ? [] : [value];
    return option?.options ? secretValuesIn(value, option.options) : [];
  });
}

/**
 * A result without the values of the module's `secret` options, which are masked elsewhere too from
 * now on.
 */
export function maskSecretOptions({ options }: Module, args: Dict, result: Dict): Dict {
  if (!hasSecrets(options)) return result;
  const secrets = secretValuesIn(args, options);
  rememberCredential(secrets);
  return secrets.length > 0 ? (masked(result, secrets.map(str)) as Dict) : result;
}

/**
 * The tasks that get the items of each list, by the list's name. One of them may tell that a field
 * is a password.
 */
const takersOfLists = new Map<string, Map<Dict, TaskNode>>();

function listOf({ loop }: TaskNode): string | undefined {
  return typeof loop?.terms === 'string' ? /\{\{\W*([\w.]+)/.exec(loop.terms)?.[1] : undefined;
}

/** @param looping the task whose items these get, where that is an include around them */
export function noteSecretOptionsOfLoops(tasks: readonly TaskNode[], looping?: TaskNode): void {
  for (const task of tasks) {
    const list = listOf(looping ?? task);
    if (list === undefined) continue;
    takersOfLists.set(
      list,
      (takersOfLists.get(list) ?? new Map<Dict, TaskNode>()).set(task.source, task),
    );
  }
}

const secretOptions = new WeakMap<Dict, Options | undefined>();

function secretOptionsOf({ modules }: Site, task: TaskNode): Options | undefined {
  if (secretOptions.has(task.source)) return secretOptions.get(task.source);
  secretOptions.set(task.source, undefined);
  const options = isTemplate(task.action) ? undefined : modules.find(task.action, task)?.options;
  if (options && hasSecrets(options)) secretOptions.set(task.source, options);
  return secretOptions.get(task.source);
}

/**
 * Notes the parts of a loop's items that end up in secret options, before any item is shown.
 * @param items the loop variables of each
 */
export function rememberItemSecrets(
  site: Site,
  task: TaskNode,
  scope: () => Scope,
  items: readonly Dict[],
): void {
  for (const taker of new Set([task, ...(takersOfLists.get(listOf(task) ?? '')?.values() ?? [])])) {
    try {
      const options = secretOptionsOf(site, taker);
      if (!options) continue;
      rememberSecretParts(taker, options, scope(), items);
    } catch (error) {
      // The task itself reports a module or a template that is broken, if it runs.
      if (!(error instanceof KedgeError)) throw error;
    }
  }
}
