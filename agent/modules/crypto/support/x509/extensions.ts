import { createHash } from 'node:crypto';
import { decode, octetString, oid, sequence, TRUE, type Element } from './der.ts';

export interface Extension {
  id: string;
  isCritical: boolean;
  value: Buffer;
}

export const EXTENSION = {
  subjectKeyId: '2.5.29.14',
  keyUsage: '2.5.29.15',
  subjectAltName: '2.5.29.17',
  basicConstraints: '2.5.29.19',
  nameConstraints: '2.5.29.30',
  crlDistributionPoints: '2.5.29.31',
  authorityKeyId: '2.5.29.35',
  extendedKeyUsage: '2.5.29.37',
  tlsFeature: '1.3.6.1.5.5.7.1.24',
} as const;

export function encodeExtensions(extensions: readonly Extension[]): Buffer {
  return sequence(
    ...extensions.map(({ id, isCritical, value }) =>
      sequence(oid(id), isCritical ? TRUE : undefined, octetString(value)),
    ),
  );
}

export function readExtensions(list: Element | undefined): Extension[] {
  return (list?.children ?? []).map((extension) => {
    const value = extension.child(-1).content;
    // A damaged value makes the whole document unreadable, here and not later.
    if (Object.values<string>(EXTENSION).includes(extension.child(0).oid)) decode(value);
    const isCritical = extension.children.length === 3 && extension.child(1).content[0] !== 0;
    return { id: extension.child(0).oid, isCritical, value };
  });
}

export function unorderedMeaning(list: Element): string {
  return [...new Set(list.children.map((child) => child.meaning))].sort().join();
}

function meaningOf({ id, value }: Extension): string {
  switch (id) {
    case EXTENSION.subjectAltName:
    case EXTENSION.extendedKeyUsage:
      return unorderedMeaning(decode(value));
    case EXTENSION.nameConstraints:
      return decode(value)
        .children.map((subtrees) => `${subtrees.contextTag}: ${unorderedMeaning(subtrees)}`)
        .join();
    case EXTENSION.authorityKeyId:
    case EXTENSION.crlDistributionPoints:
      return decode(value).meaning;
    default:
      return value.toString('hex');
  }
}

/** Neither their order counts, nor that of the names and usages in them. */
export function areSameExtensions(
  some: readonly Extension[],
  others: readonly Extension[],
): boolean {
  const describe = (extensions: readonly Extension[]): string =>
    extensions
      .map((extension) => `${extension.id} ${extension.isCritical} ${meaningOf(extension)}`)
      .sort()
      .join('\n');
  return describe(some) === describe(others);
}

/** The first method of RFC 5280: SHA-1 of the key's bits. */
export function keyIdentifier(publicKeyInfo: Buffer): Buffer {
  return createHash('sha1').update(decode(publicKeyInfo).child(1).content.subarray(1)).digest();
}
