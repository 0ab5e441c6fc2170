import { unarmor } from '../../host/openpgp/armor.ts';
import { messageOf } from '../../values/errors.ts';
import { Refusal } from '../errors.ts';
import type { Commit } from '../git/objects.ts';
import { checkPgpSignature } from './openpgp.ts';
import type { Signers } from './signers.ts';
import { checkSshSignature } from './ssh.ts';

interface Signed {
  /** For messages: "commit 1a2b3c4d". */
  name: string;
  armour: string | undefined;
  payload: string;
  time: number;
}

const SIGNATURE_HEADER = /^gpgsig (.*\n(?: .*\n)*)/m;

function checkPgp(signature: Buffer, data: Buffer, { pgp }: Signers): Promise<void> {
  return checkPgpSignature(signature, data, pgp, Date.now());
}

async function check({ name, armour, payload, time }: Signed, signers: Signers): Promise<void> {
  if (armour === undefined) {
    throw new Refusal(`The ${name} is not signed`, {
      hint: 'Sign it with a key that is an allowed signer.',
    });
  }
  const signature = unarmor(armour);
  const data = Buffer.from(payload, 'latin1');
  try {
    if (armour.startsWith('-----BEGIN SSH SIGNATURE'))
      checkSshSignature(signature, data, signers.ssh, time);
    else if (armour.startsWith('-----BEGIN PGP')) await checkPgp(signature, data, signers);
    else throw new Error('it is neither an SSH nor an OpenPGP signature');
  } catch (error) {
    throw new Refusal(`The signature of ${name} is refused: ${messageOf(error)}`);
  }
}

/** Throws unless an allowed signer signed the commit. */
export function verifyCommit({ id, bytes, time }: Commit, signers: Signers): Promise<void> {
  const text = bytes.toString('latin1');
  const headersEnd = text.includes('\n\n') ? text.indexOf('\n\n') + 1 : text.length;
  const headers = text.slice(0, headersEnd);
  const payload = headers.replace(SIGNATURE_HEADER, '') + text.slice(headersEnd);
  return check(
    {
      name: `commit ${id.slice(0, 8)}`,
      armour: SIGNATURE_HEADER.exec(headers)?.[1],
      payload,
      time,
    },
    signers,
  );
}

/** Throws unless an allowed signer signed the annotated tag. */
export function verifyTag(name: string, bytes: Buffer, signers: Signers): Promise<void> {
  const text = bytes.toString('latin1');
  const start = text.lastIndexOf('\n-----BEGIN ') + 1;
  const armour = start > 0 ? text.slice(start) : undefined;
  return check(
    { name: `tag ${name}`, armour, payload: text.slice(0, start), time: Date.now() },
    signers,
  );
}
