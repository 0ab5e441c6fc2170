// The Node that the packages carry, from the npm registry that this machine uses.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { tool, type Architecture } from './release.ts';

export const NODE_VERSION = '24.23.0';

/** From `npm view node-linux-ARCH@VERSION dist.integrity`. */
const INTEGRITY: Record<Architecture, string> = {
  x64: 'sha512-BNunewhA+DHFQc/rmP+ZPwut5kK7Pqq+z7j/TOA9jaWQSC6IKsI0UTlHQ7IQd6pPPaV0yM7GktjlU+SQ2R3dLg==',
  arm64:
    'sha512-euCt+PpVaiZapyRTTZ7ehk/ZXW87OXFwa+Of9vUYGZd2gln5Pk2mm71ZSAi3kSEvXcHS2LA7GlwVhe4Z8k4VPA==',
};

/** Unpacks bin/node and LICENSE into a folder. */
export function fetchNode(architecture: Architecture, folder: string): void {
  const cache = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'kedge-packaging');
  const name = `node-linux-${architecture}`;
  const archive = join(cache, `${name}-${NODE_VERSION}.tgz`);
  for (const path of [cache, folder]) mkdirSync(path, { recursive: true });
  if (!existsSync(archive))
    tool('npm', ['pack', '--silent', '--pack-destination', cache, `${name}@${NODE_VERSION}`]);
  const found = `sha512-${createHash('sha512').update(readFileSync(archive)).digest('base64')}`;
  if (found !== INTEGRITY[architecture]) {
    rmSync(archive);
    throw new Error(
      `${name}@${NODE_VERSION} is not what packaging/node.ts pins: its digest is ${found}.`,
    );
  }
  tool('tar', [
    '-xzf',
    archive,
    '-C',
    folder,
    '--strip-components=1',
    'package/bin/node',
    'package/LICENSE',
  ]);
}
