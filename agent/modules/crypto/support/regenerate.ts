import { ModuleFailure } from '../../kit/failure.ts';

export const REGENERATE = {
  type: 'str',
  choices: ['never', 'fail', 'partial_idempotence', 'full_idempotence', 'always'],
  doc:
    'What becomes of a key that is not as asked. `never` keeps it and `fail` fails. ' +
    '`partial_idempotence` replaces it, unless it cannot be read; ' +
    '`full_idempotence` replaces that too. `always` replaces any key.',
} as const;

type Policy = (typeof REGENERATE.choices)[number];

export type KeyCondition = 'missing' | 'unreadable' | 'different' | 'right';

/**
 * Whether to make a new key. It fails where the policy allows neither that nor keeping the old one.
 */
export function needsNewKey(
  condition: KeyCondition,
  { regenerate, force }: { regenerate: Policy; force: boolean },
): boolean {
  if (force || regenerate === 'always' || condition === 'missing') return true;
  if (condition === 'unreadable' && regenerate !== 'full_idempotence') {
    throw new ModuleFailure(
      'Unable to read the key. The key is protected with a passphrase or broken. Will not proceed. ' +
        'To replace it, set `regenerate` to `full_idempotence` or `always`, or use `force=true`.',
    );
  }
  if (condition === 'different' && regenerate === 'fail') {
    throw new ModuleFailure(
      'Key has wrong type and/or size. Will not proceed. ' +
        'To replace it, set `regenerate` to `partial_idempotence` or `always`, or use `force=true`.',
    );
  }
  return condition !== 'right' && regenerate !== 'never';
}
