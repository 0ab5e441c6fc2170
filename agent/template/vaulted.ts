import { decodeBytes } from '../values/text.ts';
import type { Vaulted } from '../values/value.ts';
import type { SiteServices } from './scope.ts';

const decrypted = new WeakMap<Vaulted, string>();
const texts = new Set<string>();

/** The text of a `!vault` value, which is decrypted once. */
export function openVaulted(vaulted: Vaulted, site: SiteServices): string {
  const text = decrypted.get(vaulted) ?? decodeBytes(site.decrypt(vaulted.ciphertext));
  decrypted.set(vaulted, text);
  texts.add(text);
  return text;
}

/** Strings are plain here, so one that came from a `!vault` value is known by its text. */
export function isTextOfVault(text: string): boolean {
  return texts.has(text);
}
