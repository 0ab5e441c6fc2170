// What systemd tells a process that it has started.
import { fstatSync } from 'node:fs';
import { readText } from './files.ts';

/** The service that this process belongs to, if any. */
export function ownUnit(): { name: string; user: boolean } | undefined {
  const [, above = '', name] =
    /^(?:0:|\d+:name=systemd):(.*)\/([^/\n]+\.service)$/m.exec(
      readText('/proc/self/cgroup') ?? '',
    ) ?? [];
  return name === undefined ? undefined : { name, user: above.includes('/user@') };
}

/**
 * Whether standard output leads to the journal. The variable alone may be inherited from far away.
 */
export function outputIsJournal(): boolean {
  if (process.env.JOURNAL_STREAM === undefined) return false;
  const { dev, ino } = fstatSync(1);
  return process.env.JOURNAL_STREAM === `${dev}:${ino}`;
}
