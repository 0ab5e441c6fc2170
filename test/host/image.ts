// The Debian images that throwaway hosts start from, and the apt repositories that they install from.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { join } from 'node:path';

const cache = process.env.KEDGE_TEST_HOST_CACHE || '/var/cache/kedge-test-host';

export const SUITES = { 12: 'bookworm', 13: 'trixie' };

export const aptRepository = (debian: string) => join(cache, debian, 'apt');

/** The command that builds an image. The hosts have no network, so it also downloads what they will install. */
export function imageCommand(debian: string, packages: string[]) {
  // What it mounts goes with its namespace, however it ends.
  return [
    'unshare',
    '--mount',
    join(__dirname, 'image.sh'),
    SUITES[debian],
    join(cache, debian),
    ...packages,
  ];
}

/** The image, under a layer that takes all writes. `volatile` spares those the wait for the disk. */
export function mountDisk(debian: string) {
  const folder = fs.mkdtempSync(join(cache, 'disk-'));
  const [upper, work, root] = ['upper', 'work', 'root'].map((name) => join(folder, name));
  for (const path of [upper, work, root]) fs.mkdirSync(path);
  const layers = `lowerdir=${join(cache, debian, 'image')},upperdir=${upper},workdir=${work}`;
  execFileSync('mount', ['-t', 'overlay', 'overlay', '-o', `${layers},volatile`, root]);
  const discard = () => {
    execFileSync('umount', ['--lazy', root]);
    fs.rmSync(folder, { recursive: true });
  };
  return { root, discard };
}
