import { Remote } from '../source/remote.ts';
import type { Settings } from '../settings/settings.ts';

/**
 * What was learned of a server, such as where it redirects to, is kept for as long as the settings
 * are.
 */
const remotes = new WeakMap<Settings, Remote>();

/**
 * What the settings' ref names now, to compare with `tip` in the state. It makes one small request.
 */
export async function askForTip(settings: Settings): Promise<string> {
  const remote = remotes.get(settings) ?? new Remote(settings.repo, settings);
  remotes.set(settings, remote);
  return (await remote.tip(settings.ref)).id;
}
