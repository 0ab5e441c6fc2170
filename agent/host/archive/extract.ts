import * as fs from 'node:fs';
import { dirname } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { KedgeError } from '../../values/errors.ts';
import { Destination, relativeName } from './destination.ts';
import { openArchive } from './open.ts';

/**
 * Unpacks an archive for kedge's own use, such as a role, without `strip` leading components. Files
 * belong to this user and keep only whether they are executable. It is not atomic: unpack into a
 * scratch folder, then rename that.
 */
export async function extractArchive(
  path: string,
  folder: string,
  { strip = 0 } = {},
): Promise<void> {
  const destination = new Destination(folder);
  for await (const entry of openArchive(path).entries()) {
    const name = relativeName(entry.name, strip);
    if (!name) continue;
    if (entry.kind === 'other')
      throw new KedgeError(`Cannot unpack ${entry.name}: it is not a plain file or a link`);
    const to = destination.pathOf(name, entry.kind === 'directory');
    fs.mkdirSync(entry.kind === 'directory' ? to : dirname(to), { recursive: true });
    if (entry.kind === 'directory') continue;
    fs.rmSync(to, { force: true });
    if (entry.kind === 'file') {
      const mode = (entry.mode ?? 0) & 0o100 ? 0o755 : 0o644;
      await pipeline(entry.body(), fs.createWriteStream(to, { flags: 'wx', mode }));
      continue;
    }
    if (entry.kind === 'symlink') fs.symlinkSync(entry.target, to);
    else fs.linkSync(destination.pathOf(relativeName(entry.target, strip) ?? ''), to);
    destination.linksChanged();
  }
}
