// Turns the undo that a step carries into lines of the journal.
import type { Reversal, Undo } from '../host/undo.ts';
import { KedgeError } from '../values/errors.ts';
import { isSafeToStore, SHORTEST_SECRET } from '../values/secrets.ts';
import type { Setting } from './journal.ts';
import { UndoPrograms } from './programs.ts';

/** What the run knows of the task that a step belongs to. */
export interface StepOrigin {
  /** The other user that it runs as. */
  user?: string | undefined;
  /** It has `no_log`. */
  isSecret?: boolean;
}

export type Unnumbered = Omit<Setting, 'step' | 'notifies'>;

function textsOf({ subject, commands, look }: Reversal): string[] {
  const words = commands.flatMap(({ argv, input = '', fallback = [] }) => [
    ...argv,
    input,
    ...fallback,
  ]);
  return [subject, ...words, ...(look?.argv ?? []), look?.line ?? ''];
}

function withoutSecrets(reversal: Reversal, { env = {} }: Undo, origin: StepOrigin): Reversal {
  // A short secret, such as a port, may by chance be one of the numbers of a public reversal.
  const isSecret = (text: string): boolean =>
    !(reversal.isPublic && text.length < SHORTEST_SECRET) && !isSafeToStore(text);
  const holdsSecret = [...textsOf(reversal), ...Object.values(env)].some(isSecret);
  if (!holdsSecret && (reversal.isPublic || !origin.isSecret)) return reversal;
  if (reversal.discreet) return withoutSecrets(reversal.discreet, { env, reversals: [] }, origin);
  throw new KedgeError('its undo would hold a secret');
}

/** Looks at each setting before the step is made. Throws if the undo cannot be stored. */
export function settingsOf(undo: Undo, origin: StepOrigin): Unnumbered[] {
  const { user } = origin;
  if (user !== undefined && process.geteuid?.() !== 0)
    throw new KedgeError(`only root can undo it as ${user}`);
  const { env } = undo;
  const programs = new UndoPrograms({ user, env });
  return undo.reversals
    .map((reversal) => withoutSecrets(reversal, undo, origin))
    .map(({ subject, commands, look, timing }) => {
      const found = look && programs.look(look);
      return { subject, commands, look, timing, user, env, found };
    });
}

/**
 * Probes the settings again after their step. Returns those that have a probe, each with its
 * result.
 */
export function lookAfter(settings: readonly Setting[]): Setting[] {
  const programs = new UndoPrograms(settings[0] ?? {});
  return settings.flatMap((setting) =>
    setting.look ? { ...setting, left: programs.look(setting.look) } : [],
  );
}
