import { openpgp } from './library.ts';

const BLOCK = /-----BEGIN PGP PUBLIC KEY BLOCK-----[^]*?-----END PGP PUBLIC KEY BLOCK-----/g;

/**
 * The bytes in one ASCII armour, also an indented one or SSH's, without its frame, headers and
 * checksum.
 */
export function unarmor(text: string): Buffer {
  const lines = text.split('\n').map((line) => line.trim());
  return Buffer.from(
    lines.filter((line) => /^[A-Za-z0-9+/]+={0,2}$/.test(line)).join(''),
    'base64',
  );
}

export function isArmored(bytes: Buffer): boolean {
  return bytes.includes('-----BEGIN PGP PUBLIC KEY BLOCK-----');
}

/** The packets of every key block in a text. Binary packets stay as they are. */
export function dearmor(bytes: Buffer): Buffer {
  if (!isArmored(bytes)) return bytes;
  return Buffer.concat((bytes.toString('latin1').match(BLOCK) ?? []).map(unarmor));
}

/** With the checksum, which older versions of gpg and apt need. */
export function armor(packets: Buffer): string {
  const library = openpgp();
  return library.armor(
    library.enums.armor.publicKey,
    packets,
    undefined,
    undefined,
    undefined,
    true,
  );
}
