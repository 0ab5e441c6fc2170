import { nodename } from '../facts/names.ts';
import type { Settings } from '../settings/settings.ts';

/** The name that this machine reports under. */
export function hostNameOf(settings: Settings): string {
  return settings.host ?? nodename();
}
