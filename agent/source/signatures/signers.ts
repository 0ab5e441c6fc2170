import { readBytes } from '../../host/files.ts';
import { runProgramSync } from '../../host/programs.ts';
import { EXIT, KedgeError, messageOf } from '../../values/errors.ts';
import { unarmour } from '../../values/openpgp.ts';
import { parsePgpKeys, type PgpKey } from './openpgp.ts';
import { parseSshSigner, type SshSigner } from './ssh.ts';

/** The keys whose commits are accepted. */
export interface Signers {
  readonly ssh: readonly SshSigner[];
  readonly pgp: readonly PgpKey[];
}

const PGP_BLOCK = /^-----BEGIN PGP PUBLIC KEY BLOCK-----[^]*?^-----END PGP PUBLIC KEY BLOCK-----/gm;
const GPG_TIMEOUT_MS = 30_000;

function pgpKeysIn(bytes: Buffer, file: string): PgpKey[] {
  try {
    return parsePgpKeys(bytes);
  } catch (error) {
    throw new KedgeError(`An OpenPGP key cannot be read: ${messageOf(error)}`, { position: { file } });
  }
}

function parseSigners(text: string, file: string): Signers {
  const pgp = pgpKeysIn(Buffer.concat((text.match(PGP_BLOCK) ?? []).map(unarmour)), file);
  const lines = text.replace(PGP_BLOCK, (block) => block.replace(/[^\n]/g, '')).split('\n');
  const ssh = lines.flatMap((line, at) =>
    /^\s*(#|$)/.test(line) ? [] : [parseSshSigner(line.trim(), { file, line: at + 1 })],
  );
  return { ssh, pgp };
}

/** Reads lines in the format of `ssh-keygen` and armoured OpenPGP keys, in any mix, or a binary OpenPGP export. */
export function readSigners(file: string): Signers {
  const bytes = readBytes(file);
  if (!bytes) throw new KedgeError(`The allowed signers file ${file} is missing`, { exitCode: EXIT.failed });
  const isBinary = [0x98, 0x99, 0xc6].includes(bytes[0] ?? 0);
  return isBinary ? { ssh: [], pgp: pgpKeysIn(bytes, file) } : parseSigners(bytes.toString(), file);
}

/** The keys that `git verify-commit` would accept: all in this user's GnuPG keyring. */
export function keyringSigners(): Signers {
  const { rc, stdout, stderr } = runProgramSync(['gpg', '--batch', '--export', '--armor'], {
    timeoutMs: GPG_TIMEOUT_MS,
  });
  if (rc !== 0) throw new KedgeError(`gpg cannot list its keys: ${stderr.trim()}`, { exitCode: EXIT.failed });
  return parseSigners(stdout, "gpg's keyring");
}
