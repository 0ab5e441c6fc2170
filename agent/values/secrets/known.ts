// The secrets that this process knows of.
import { Dict } from '../dict.ts';
import { Unsafe, type Value } from '../value.ts';
import { SecretSet, type SecretFinder } from './secret-set.ts';

export const MASK = '********';

/** A vault's value may be a template. What stands around its tags will be part of the result. */
const TEMPLATE_TAG = /\{[{%][^{}]*[%}]\}/;

/** All that this run has met. */
export const secrets = new SecretSet();
/** Those that modules were given as passwords and the like. Even `apply` hides them. */
export const credentials = new SecretSet();

/** Finds the secrets that a run has not read: those of earlier runs and of unopened vaults. */
export interface UnmetSecrets extends SecretFinder {
  /**
   * Opens the vaults that no task has needed. That is slow, so it is done only before text from the
   * host is shown.
   */
  learn(): void;
}

let unmet: UnmetSecrets | undefined;

export function useUnmetSecrets(source: UnmetSecrets | undefined): void {
  unmet = source;
}

/** Called before text from the host is masked, which may hold any secret of the repository. */
export function learnUnmetSecrets(): void {
  unmet?.learn();
}

export const everySecret: SecretFinder = {
  spansIn: (text) => [...secrets.spansIn(text), ...(unmet?.spansIn(text) ?? [])],
};

function addTo(set: SecretSet, value: Value): void {
  if (typeof value === 'string') {
    for (const part of [value, ...value.split('\n'), ...value.split(TEMPLATE_TAG)])
      set.add(part.trim());
  } else if (typeof value === 'number' || typeof value === 'bigint') set.add(String(value));
  else if (Array.isArray(value)) for (const item of value) addTo(set, item);
  else if (value instanceof Dict) addTo(set, value.values());
  else if (value instanceof Unsafe) addTo(set, value.value);
}

/** Notes every string in a value that came from a vault, a `no_log` task or a URL's credentials. */
export function rememberSecret(value: Value): void {
  addTo(secrets, value);
}

/** Notes the value of an option that its module declares secret. */
export function rememberCredential(value: Value): void {
  addTo(secrets, value);
  addTo(credentials, value);
}

export function knownSecrets(): ReadonlySet<string> {
  return secrets.all;
}
