// A signed apt repository of the flat kind: the packages and their index, in one folder.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { basename, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { ARCHITECTURES, tool } from './release.ts';

function sha256(bytes: Buffer): string {
  return createHash('sha256').update(bytes).digest('hex');
}

/** A host that reads the folder meanwhile never sees half a file. */
function publish(folder: string, name: string, content: string | Buffer): void {
  const staged = join(folder, `.${name}.new`);
  fs.writeFileSync(staged, content);
  fs.renameSync(staged, join(folder, name));
}

function stanza(folder: string, name: string): string {
  const file = join(folder, name);
  const bytes = fs.readFileSync(file);
  const control = tool('dpkg-deb', ['--field', file]).trimEnd();
  return `${control}\nFilename: ./${name}\nSize: ${bytes.length}\nSHA256: ${sha256(bytes)}\n`;
}

function release(indexes: Record<string, Buffer>): string {
  const architectures = Object.values(ARCHITECTURES).map(({ deb }) => deb);
  const rows = Object.entries(indexes).map(
    ([name, bytes]) => ` ${sha256(bytes)} ${bytes.length} ${name}\n`,
  );
  // apt ignores an index that is older than the one it has, so this is not the commit's time.
  const date = new Date().toUTCString().replace('GMT', 'UTC');
  const head = `Origin: kedge\nLabel: kedge\nDate: ${date}\nArchitectures: ${architectures.join(' ')}\n`;
  return `${head}SHA256:\n${rows.join('')}`;
}

/** The fingerprint of the one secret key that a name stands for. */
export function findSigningKey(name: string): string {
  const listing = tool('gpg', ['--batch', '--with-colons', '--list-secret-keys']);
  const keys = listing
    .split(/^(?=sec:)/m)
    .filter((key) => key.toLowerCase().includes(name.toLowerCase()));
  const [fingerprint, ...others] = keys.flatMap((key) => /^fpr:+(\w+)/m.exec(key)?.[1] ?? []);
  if (fingerprint === undefined) throw new Error(`gpg has no secret key for '${name}'.`);
  if (others.length > 0)
    throw new Error(`gpg has several secret keys for '${name}'. Give a fingerprint.`);
  return fingerprint;
}

/** Adds packages to the repository in a folder, which keeps those that it has. */
export function addToAptRepository(folder: string, debs: readonly string[], key: string): void {
  const placeOf = (deb: string): string => join(folder, basename(deb));
  const clash = debs.find(
    (deb) =>
      fs.existsSync(placeOf(deb)) && !fs.readFileSync(placeOf(deb)).equals(fs.readFileSync(deb)),
  );
  if (clash !== undefined) {
    const mend = 'No host would upgrade to it: raise the version in package.json.';
    throw new Error(`${placeOf(clash)} is there already, with other content. ${mend}`);
  }
  fs.mkdirSync(folder, { recursive: true });
  for (const deb of debs) publish(folder, basename(deb), fs.readFileSync(deb));
  const names = fs.readdirSync(folder).filter((name) => name.endsWith('.deb'));
  const packages = Buffer.from(
    names
      .sort()
      .map((name) => stanza(folder, name))
      .join('\n'),
  );
  const indexes = { Packages: packages, 'Packages.gz': gzipSync(packages) };
  const signing = ['--local-user', key, '--digest-algo', 'SHA256', '--clearsign'];
  // If signing fails, the old index stays whole.
  const signed = tool('gpg', signing, {}, release(indexes));
  const publicKey = tool('gpg', ['--batch', '--armor', '--export', key]);
  for (const [name, content] of Object.entries({
    ...indexes,
    InRelease: signed,
    'kedge.asc': publicKey,
  }))
    publish(folder, name, content);
}
