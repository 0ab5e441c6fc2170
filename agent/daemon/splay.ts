import type { Settings } from '../settings/settings.ts';
import { readText } from '../host/files.ts';
import { hostNameOf } from '../state/host-name.ts';
import { stableHash } from '../values/stable-hash.ts';

/**
 * This host's own delay: always the same, and shorter than both `splay` and the period that it
 * spreads.
 */
export function splayOf(settings: Settings, periodMs = Infinity): number {
  // Hosts made from one image may share either their name or their machine id.
  const identity = `${hostNameOf(settings)} ${readText('/etc/machine-id') ?? ''}`;
  return (stableHash(identity) / 2 ** 32) * Math.min(settings.splayMs, periodMs);
}
