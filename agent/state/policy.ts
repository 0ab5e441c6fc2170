// The settings and the time, as the core takes them.
import { uptime } from 'node:os';
import type { Moment } from '../core/clock.ts';
import type { Now, Policy } from '../core/protocol.ts';
import { withoutCredentials } from '../host/http/credentials.ts';
import { bootId } from '../host/process-identity.ts';
import { matchesCron, nextCronTick } from '../settings/cron.ts';
import { selectionOf, type Settings } from '../settings/settings.ts';
import { parseAddress } from '../source/transports/address.ts';

function repositoryOf(repo: string): string {
  try {
    const address = parseAddress(repo);
    return address.kind === 'local' ? address.path : withoutCredentials(repo);
  } catch {
    return '';
  }
}

export function policyOf(settings: Settings): Policy {
  const { check, force, pollMs, timeoutMs, soakMs, maxReboots } = settings;
  return {
    source: `${repositoryOf(settings.repo)} ${settings.ref ?? 'HEAD'}`,
    selection: selectionOf(settings),
    mainSelection:
      settings.mainSelection ??
      selectionOf({ ...settings, tags: [], skipTags: [], limit: undefined }),
    check,
    force,
    rollsBack: settings.onFailure === 'rollback',
    pollMs,
    timeoutMs,
    soakMs,
    lifelineMs: settings.lifelineMs ?? 0,
    maxReboots,
    after: settings.after,
  };
}

export function readClocks(): Moment {
  return { wall: Date.now(), boot: bootId(), uptime: Math.round(uptime() * 1000) };
}

function windowOpensInMs({ windows }: Settings): number | undefined {
  if (windows.length === 0) return undefined;
  if (windows.some((window) => matchesCron(window, Date.now()))) return undefined;
  return Math.min(...windows.map(nextCronTick)) - Date.now();
}

export function nowFor(settings: Settings): Now {
  return {
    ...readClocks(),
    random: Math.random(),
    // Most decisions do not ask, and the answer takes a library.
    get windowOpensInMs() {
      return windowOpensInMs(settings);
    },
  };
}
