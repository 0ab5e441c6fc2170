// The key that seals a file's values. Each of the file's key groups holds it, or with several
// groups a share of it.
import { KedgeError } from '../../values/errors.ts';
import { askAge, type AgeAnswer } from './age-thread.ts';
import type { KeySources } from './identities.ts';
import { child, entriesOf, itemsOf, NoKeyError, textOf, type Node } from './tree.ts';

/** In the field of 256 elements that AES uses. */
function multiply(one: number, other: number): number {
  let product = 0;
  for (let bit = 7; bit >= 0; bit--) {
    product = (product << 1) ^ (product & 0x80 ? 0x11b : 0);
    if ((other >> bit) & 1) product ^= one;
  }
  return product;
}

function divide(one: number, other: number): number {
  // The inverse is the 254th power.
  let quotient = one;
  for (let power = 0; power < 254; power++) quotient = multiply(quotient, other);
  return quotient;
}

/** Shamir's scheme. Each share ends in the point at which it was taken. */
function combine(shares: readonly Buffer[]): Buffer {
  const pointOf = (share: Buffer): number => share.at(-1) ?? 0;
  const secret = Buffer.alloc(Math.max(0, (shares[0]?.length ?? 0) - 1));
  for (const share of shares) {
    const others = shares.filter((other) => other !== share).map(pointOf);
    const weight = others.reduce(
      (product, point) => multiply(product, divide(point, point ^ pointOf(share))),
      1,
    );
    for (const [at, byte] of secret.entries()) secret[at] = byte ^ multiply(share[at] ?? 0, weight);
  }
  return secret;
}

function groupsOf(metadata: Node): Node[] {
  const groups = itemsOf(child(metadata, 'key_groups'));
  return groups.length > 0 ? groups : [metadata];
}

/** The kinds of key in a file that only sops itself can use, such as pgp and kms. */
export function foreignKinds(metadata: Node): string[] {
  const kindsIn = (group: Node): string[] =>
    entriesOf(group).flatMap(({ key, value }) =>
      itemsOf(value).flatMap((entry) => {
        if (!child(entry, 'enc')) return [];
        if (key !== 'age') return [key];
        return /^(ssh-|age1(pq1)?[^1]+$)/.test(textOf(child(entry, 'recipient')) ?? '')
          ? []
          : ['age plugin'];
      }),
    );
  return [...new Set(groupsOf(metadata).flatMap(kindsIn))];
}

/** Opens the first of some age files that is for this host. */
export function openAge(files: readonly Buffer[], { sources, faults }: KeySources): Buffer {
  const none: AgeAnswer = { recipients: [], faults: [] };
  const answer = sources.length > 0 ? askAge({ sources, files }) : none;
  if (answer.plain) return Buffer.from(answer.plain);
  if (answer.damage !== undefined)
    throw new KedgeError(`it was altered: its age data is damaged (${answer.damage})`);
  const [own] = answer.recipients;
  const advice =
    own === undefined
      ? 'This host has no key: kedge identity makes one.'
      : `Add this host's recipient, ${own}, to .sops.yaml, and run sops updatekeys.`;
  const hint = [...faults, ...answer.faults, advice].join(' ');
  throw new NoKeyError('it is not encrypted for any key of this host', { hint });
}

export function dataKeyOf(metadata: Node, keys: KeySources): Buffer {
  const groups = groupsOf(metadata);
  const needed =
    groups.length > 1 ? Number(textOf(child(metadata, 'shamir_threshold'))) || groups.length : 1;
  const shares: Buffer[] = [];
  let refusal: unknown = new KedgeError('it was altered: it asks for more key groups than it has');
  for (const group of groups) {
    const files = itemsOf(child(group, 'age')).map((entry) =>
      Buffer.from(textOf(child(entry, 'enc')) ?? ''),
    );
    try {
      shares.push(openAge(files, keys));
    } catch (error) {
      refusal = error;
    }
    if (shares.length >= needed) return groups.length > 1 ? combine(shares) : Buffer.concat(shares);
  }
  throw refusal;
}
