// Tells whether a forge sent a request. Its body goes through the hash and is never parsed: it only
// prompts a fetch.
import { createHash, createHmac, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';

export const MOST_BODY_BYTES = 2 << 20;

export type Verdict = 'genuine' | 'forged' | 'too large';

interface Proof {
  readonly header: string;
  /** What the header must say, given the body's HMAC-SHA256 in hex. */
  expected(signature: string, secret: string): string;
}

/** The first whose header is there decides. */
const PROOFS: readonly Proof[] = [
  { header: 'x-hub-signature-256', expected: (signature) => `sha256=${signature}` },
  { header: 'x-forgejo-signature', expected: (signature) => signature },
  { header: 'x-gitea-signature', expected: (signature) => signature },
  // Bitbucket. GitHub and Gitea put a SHA-1 here, but send one of the headers above too.
  { header: 'x-hub-signature', expected: (signature) => `sha256=${signature}` },
  { header: 'x-gitlab-token', expected: (_signature, secret) => secret },
];

/** Hashing first gives both sides one length, so that the time taken tells nothing of either. */
function equalInConstantTime(given: Buffer, wanted: string): boolean {
  const digest = (data: Buffer | string): Buffer => createHash('sha256').update(data).digest();
  return timingSafeEqual(digest(given), digest(wanted));
}

export async function checkWebhook(
  headers: IncomingHttpHeaders,
  body: AsyncIterable<Buffer>,
  secret: string,
): Promise<Verdict> {
  if (Number(headers['content-length']) > MOST_BODY_BYTES) return 'too large';
  const proof = PROOFS.find(({ header }) => header in headers);
  if (!proof) return 'forged';
  const hmac = createHmac('sha256', secret);
  let size = 0;
  for await (const chunk of body) {
    if ((size += chunk.length) > MOST_BODY_BYTES) return 'too large';
    hmac.update(chunk);
  }
  // Node gives a header's bytes as Latin-1.
  const given = Buffer.from(String(headers[proof.header]), 'latin1');
  return equalInConstantTime(given, proof.expected(hmac.digest('hex'), secret))
    ? 'genuine'
    : 'forged';
}
