import type { Format } from './tree.ts';

/** The format of a text that sops has encrypted. Undefined for any other text. */
export function sniffSops(text: string): Format | undefined {
  if (!/\bmac"?\s*[:=]\s*["']?ENC\[AES256_GCM,|^sops_mac=ENC\[/m.test(text)) return undefined;
  if (/^\s*\{\s*"data":\s*"[^"]*",\s*"sops":/.test(text)) return 'binary';
  if (/^\s*\{/.test(text)) return 'json';
  if (/^\[sops\]/m.test(text)) return 'ini';
  return /^sops_mac=/m.test(text) ? 'dotenv' : 'yaml';
}
