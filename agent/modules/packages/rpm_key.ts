import { join } from 'node:path';
import { readBytes } from '../../host/files.ts';
import { maskUrl } from '../../host/http/credentials.ts';
import { writeScratch } from '../../host/scratch-files.ts';
import { scratchFolder } from '../../host/temporary.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { MissingFailure } from '../kit/missing.ts';
import { defineModule } from '../kit/module.ts';
import type { Task } from '../kit/task.ts';
import { downloadBytes } from '../network/support/download.ts';
import { VALIDATE_CERTS } from '../network/support/url-options.ts';
import { armor } from '../../host/openpgp/armor.ts';
import {
  hasId,
  parseKeyId,
  parseKeys,
  requireKeys,
  serializeKeys,
  type PublicKey,
} from './support/openpgp/keys.ts';
import { commit, query } from './support/transaction.ts';

/** rpm keeps each key as a package, whose description is the key. */
async function importedKeys(task: Task): Promise<{ label: string; key: PublicKey }[]> {
  const format = '@%{NAME}-%{VERSION}-%{RELEASE}\\n%{DESCRIPTION}\\n';
  const output = await query(task, { argv: ['rpm', '-qa', '--queryformat', format, 'gpg-pubkey'] });
  const imported = [];
  for (const entry of output.split(/^@/m)) {
    const label = entry.slice(0, entry.indexOf('\n'));
    for (const key of (await parseKeys(Buffer.from(entry))) ?? []) imported.push({ label, key });
  }
  return imported;
}

function checkFingerprints(keys: PublicKey[], given: string[]): void {
  const wanted = given.flatMap((text) => parseKeyId(text) ?? []);
  if (
    given.length === 0 ||
    keys.some((key) => wanted.some((id) => id.length >= 40 && hasId(key, id)))
  )
    return;
  const found = keys.map(({ fingerprint }) => fingerprint).join(', ');
  throw new ModuleFailure(
    `The specified fingerprint, '${given.join(', ')}', ` +
      `does not match the key fingerprint '${found}'`,
  );
}

export default defineModule({
  name: 'rpm_key',
  summary: "Adds and removes the keys in rpm's database.",
  notes: ['It needs no gpg. Of a file with several keys, each one that is missing is imported.'],
  testedWith: 'rpm 4.18',
  options: {
    key: {
      type: 'str',
      required: true,
      doc: 'A URL, a file on the host, or the id of a key that rpm has.',
    },
    state: {
      type: 'str',
      default: 'present',
      choices: ['absent', 'present'],
      doc: 'Whether rpm trusts the key.',
    },
    fingerprint: {
      type: 'list',
      default: [],
      doc: 'Full fingerprints, of which the source must have one.',
    },
    ...VALIDATE_CERTS,
  },
  async *plan(options, task) {
    const { key: source, state } = options;
    const id = parseKeyId(source);
    let bytes: Buffer | undefined;
    if (source.includes('://')) bytes = await downloadBytes(task, source, options);
    else if (!id) bytes = readBytes(source);
    if (!bytes && !id) throw new MissingFailure(`Not a valid key ${source}`);
    const offered = bytes ? await requireKeys(bytes, maskUrl(source)) : [];
    if (bytes && state === 'present') checkFingerprints(offered, options.fingerprint);
    const ids = id ? [id] : offered.map(({ fingerprint }) => fingerprint);
    const held = (await importedKeys(task)).filter(({ key }) =>
      ids.some((wanted) => hasId(key, wanted)),
    );
    if (state === 'absent') {
      const labels = [...new Set(held.map(({ label }) => label))];
      const changes = labels.map((name) => ({ name, before: '' }));
      yield* commit(task, { argv: ['rpm', '--erase', '--allmatches', ...labels], changes });
      return {};
    }
    if (!bytes && held.length === 0)
      throw new ModuleFailure('When importing a key, a valid file must be given');
    for (const key of offered.filter(
      ({ fingerprint }) => !held.some((one) => hasId(one.key, fingerprint)),
    )) {
      const path = join(scratchFolder(), 'key.asc');
      writeScratch(path, armor(serializeKeys([key])));
      yield* commit(task, {
        argv: ['rpm', '--import', path],
        changes: [{ name: `key ${key.fingerprint}`, after: '' }],
      });
    }
    return {};
  },
});
