import { createHash } from 'node:crypto';
import type { Content } from './changes.ts';
import { chunksOf } from './content.ts';

/** A digest in hexadecimal. The algorithm is one of OpenSSL's, such as "sha256". */
export function digestContent(content: Content, algorithm: string): string {
  const hash = createHash(algorithm);
  for (const chunk of chunksOf(content)) hash.update(chunk);
  return hash.digest('hex');
}

export function digestFile(path: string, algorithm: string): string {
  return digestContent({ from: path }, algorithm);
}
