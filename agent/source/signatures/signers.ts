import { readBytes } from '../../host/files.ts';
import { unarmor } from '../../host/openpgp/armor.ts';
import { runProgramSync } from '../../host/programs.ts';
import { EXIT, KedgeError, messageOf } from '../../values/errors.ts';
import { parsePgpKeys, type PgpKey } from './openpgp.ts';
import { parseSshSigner, type SshSigner } from './ssh.ts';

/** The keys whose commits are accepted. */
export interface Signers {
  readonly ssh: readonly SshSigner[];
  readonly pgp: readonly PgpKey[];
}

/**
 * The revocation certificate that gpg makes with each key has a colon before its armour, and an
 * explanation before that.
 */
const PGP_BLOCK =
  /^:?-----BEGIN PGP PUBLIC KEY BLOCK-----[^]*?^-----END PGP PUBLIC KEY BLOCK-----/gm;
const EXPLANATION =
  /^This is a revocation certificate for the OpenPGP key:[^]*?(?=^:?-----BEGIN PGP)/gm;
const GPG_TIMEOUT_MS = 30_000;

async function pgpKeysIn(bytes: Buffer, file: string): Promise<PgpKey[]> {
  if (bytes.length === 0) return [];
  try {
    return await parsePgpKeys(bytes);
  } catch (error) {
    throw new KedgeError(`An OpenPGP key cannot be read: ${messageOf(error)}`, {
      position: { file },
    });
  }
}

function blankLines(text: string): string {
  return text.replace(/[^\n]/g, '');
}

async function parseSigners(text: string, file: string): Promise<Signers> {
  const pgp = await pgpKeysIn(Buffer.concat((text.match(PGP_BLOCK) ?? []).map(unarmor)), file);
  const lines = text.replace(EXPLANATION, blankLines).replace(PGP_BLOCK, blankLines).split('\n');
  const ssh = lines.flatMap((line, at) =>
    /^\s*(#|$)/.test(line) ? [] : [parseSshSigner(line.trim(), { file, line: at + 1 })],
  );
  return { ssh, pgp };
}

/**
 * Reads lines in the format of `ssh-keygen` and armoured OpenPGP keys, in any mix, or a binary
 * OpenPGP export.
 */
export async function readSigners(file: string): Promise<Signers> {
  const bytes = readBytes(file);
  if (!bytes)
    throw new KedgeError(`The allowed signers file ${file} is missing`, { exitCode: EXIT.failed });
  const isBinary = [0x88, 0x89, 0x98, 0x99, 0xc2, 0xc6].includes(bytes[0] ?? 0);
  return isBinary
    ? { ssh: [], pgp: await pgpKeysIn(bytes, file) }
    : parseSigners(bytes.toString(), file);
}

/** The keys that `git verify-commit` would accept: all in this user's GnuPG keyring. */
export async function keyringSigners(): Promise<Signers> {
  const { rc, stdout, stderr } = runProgramSync(['gpg', '--batch', '--export', '--armor'], {
    timeoutMs: GPG_TIMEOUT_MS,
  });
  if (rc !== 0)
    throw new KedgeError(`gpg cannot list its keys: ${stderr.trim()}`, { exitCode: EXIT.failed });
  return parseSigners(stdout, "gpg's keyring");
}
