import { statOf } from '../../../../host/files.ts';
import { currentOverlay } from '../../../../host/overlay/current.ts';
import type { PackageChange } from '../transaction.ts';
import { DpkgStatus, JOURNAL } from './dpkg-status.ts';

/** After any entry that dpkg itself has left there. */
const FIRST_ENTRY = 9000;

function stanzaAfter(status: DpkgStatus, { name: label, after }: PackageChange): string {
  const [name = '', architecture = status.architecture] = label.split(':');
  const old =
    status.find(`${name}:${architecture}`)?.stanza ??
    `Package: ${name}\nArchitecture: ${architecture}`;
  const kept = old.split('\n').filter((line) => line !== '' && !/^(Status|Version):/.test(line));
  const state = after === undefined ? 'unknown ok not-installed' : 'install ok installed';
  return [...kept, `Status: ${state}`, `Version: ${after ?? ''}`].join('\n');
}

/**
 * Lets the later tasks of a dry run see these changes, as an entry in dpkg's journal that only the
 * overlay has.
 */
export function planPackages(changes: readonly PackageChange[]): void {
  const overlay = currentOverlay();
  if (!overlay || changes.length === 0) return;
  const status = new DpkgStatus();
  const content = Buffer.from(
    changes.map((change) => `${stanzaAfter(status, change)}\n\n`).join(''),
  );
  let entry = FIRST_ENTRY;
  while (statOf(`${JOURNAL}/${entry}`)) entry++;
  overlay.record({
    kind: 'write',
    path: `${JOURNAL}/${entry}`,
    content,
    attributes: { mode: 0o644 },
  });
}
