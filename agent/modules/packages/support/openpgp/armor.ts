import { unarmour } from '../../../../values/openpgp.ts';

const BLOCK = /-----BEGIN PGP PUBLIC KEY BLOCK-----[^]*?-----END PGP PUBLIC KEY BLOCK-----/g;

export function isArmored(bytes: Buffer): boolean {
  return bytes.includes('-----BEGIN PGP PUBLIC KEY BLOCK-----');
}

/** The packets of every key block in a text. Binary packets stay as they are. */
export function dearmor(bytes: Buffer): Buffer {
  if (!isArmored(bytes)) return bytes;
  return Buffer.concat((bytes.toString('latin1').match(BLOCK) ?? []).map(unarmour));
}

function crc24(bytes: Buffer): Buffer {
  let crc = 0xb704ce;
  for (const byte of bytes) {
    crc ^= byte << 16;
    for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc & 0x800000 ? 0x1864cfb : 0);
  }
  return Buffer.of(crc >> 16, crc >> 8, crc);
}

export function armor(packets: Buffer): string {
  const lines = packets.toString('base64').match(/.{1,64}/g) ?? [];
  const checksum = `=${crc24(packets).toString('base64')}`;
  return ['-----BEGIN PGP PUBLIC KEY BLOCK-----', '', ...lines, checksum, '-----END PGP PUBLIC KEY BLOCK-----\n'].join(
    '\n',
  );
}
