import { readBytes, readText, statOf } from '../../host/files.ts';
import type { Fields } from '../../values/convert.ts';
import { describePublicKey, parsePublicKey } from '../accounts/support/public-key.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { FILE_OPTIONS } from '../kit/file-options.ts';
import { ensureFile } from '../kit/files.ts';
import { defineModule, type Plan } from '../kit/module.ts';
import type { Options, OptionValues } from '../kit/options.ts';
import type { Task } from '../kit/task.ts';
import { flags } from '../packages/support/arguments.ts';
import { checkDestination, planUnknownFile, removeFile } from './support/generated-files.ts';
import { needsNewKey, REGENERATE, type KeyCondition } from './support/regenerate.ts';
import { SshKeygen, type KeyPair } from './support/ssh-keygen.ts';

const OPTIONS = {
  path: {
    type: 'path',
    required: true,
    doc: "The private key's file. The public key's has `.pub` added.",
  },
  state: {
    type: 'str',
    default: 'present',
    choices: ['present', 'absent'],
    doc: 'Whether the two files exist.',
  },
  type: {
    type: 'str',
    default: 'rsa',
    choices: ['rsa', 'dsa', 'rsa1', 'ecdsa', 'ed25519'],
    doc: 'The algorithm.',
  },
  size: {
    type: 'int',
    doc: 'Bits. Default: 4096 for RSA, 256 for ECDSA. DSA has 1024 and Ed25519 256.',
  },
  comment: { type: 'str', doc: "The public key's comment." },
  passphrase: { type: 'str', secret: true, doc: 'Encrypts the private key.' },
  private_key_format: {
    type: 'str',
    default: 'auto',
    choices: ['auto', 'pkcs1', 'pkcs8', 'ssh'],
    doc: "The private key's format. With `auto`, any will do, and a new key has OpenSSH's.",
  },
  regenerate: { ...REGENERATE, default: 'partial_idempotence' },
  force: { type: 'bool', default: false, doc: 'Makes a new key on every run.' },
  backend: {
    type: 'str',
    default: 'auto',
    choices: ['auto', 'cryptography', 'opensshbin'],
    doc: 'No effect: ssh-keygen does it all.',
  },
  ...FILE_OPTIONS,
} as const satisfies Options;

type PairOptions = OptionValues<typeof OPTIONS>;

const FORMATS = {
  auto: { flag: undefined, heading: /^/ },
  ssh: { flag: undefined, heading: /BEGIN OPENSSH/ },
  pkcs1: { flag: 'PEM', heading: /BEGIN (RSA|DSA|EC) / },
  pkcs8: { flag: 'PKCS8', heading: /BEGIN (ENCRYPTED )?PRIVATE/ },
};

function sizeOf({ type, size, private_key_format: format }: PairOptions): number {
  if (type === 'ed25519' && FORMATS[format].flag)
    throw new ModuleFailure(`An ed25519 key cannot have the format ${format}`);
  if (type === 'ed25519') return 256;
  const bits = size ?? { rsa: 4096, rsa1: 4096, dsa: 1024, ecdsa: 256 }[type];
  const fits = isValidSize(type, bits);
  if (!fits) throw new ModuleFailure(`A key of type ${type} cannot have ${bits} bits`);
  return bits;
}

function describe(publicKey: string): { size: number; fingerprint: string; type: string } {
  const [, size, fingerprint = '', type = ''] =
    /^(\d+) (\S+) .*\((\S+)\)$/.exec(describePublicKey(publicKey) ?? '') ?? [];
  return { size: Number(size), fingerprint, type: type.toLowerCase() };
}

function conditionOf(pair: KeyPair | undefined, options: PairOptions): KeyCondition {
  if (!pair) return 'unreadable';
  const { size, type } = describe(pair.publicKey);
  const hasFormat = FORMATS[options.private_key_format].heading.test(pair.privateKey.toString());
  return type === options.type && size === sizeOf(options) && hasFormat ? 'right' : 'different';
}

async function* converge(task: Task, options: PairOptions, keygen: SshKeygen): Plan<Fields> {
  const { path, type } = options;
  const bytes = readBytes(path);
  let pair = bytes && (await keygen.open(bytes));
  const isNew = needsNewKey(bytes ? conditionOf(pair, options) : 'missing', options);
  if (isNew || !pair) {
    if (task.checkMode) {
      yield* planUnknownFile(task, path, { ...options, newMode: 0o600 });
      yield* planUnknownFile(task, `${path}.pub`, { ...options, newMode: 0o644 });
      return { type, size: sizeOf(options) };
    }
    const format = flags({ '-m': FORMATS[options.private_key_format].flag });
    pair = await keygen.generate([
      '-t',
      type,
      '-b',
      String(sizeOf(options)),
      '-C',
      options.comment ?? '',
      ...format,
    ]);
  }
  const own = parsePublicKey(pair.publicKey);
  const publishedText = isNew ? undefined : readText(`${path}.pub`);
  const published = parsePublicKey(publishedText ?? '');
  const matches = published !== undefined && published.key === own?.key;
  const comment = options.comment ?? (matches ? published.comment : (own?.comment ?? ''));
  const isCurrent = matches && published.comment === comment.trim().split(/\s+/).join(' ');
  // Only OpenSSH's own format has a comment, and ssh-keygen would turn any other into it.
  const recomments =
    !isNew && !isCurrent && own?.comment !== comment && pair.privateKey.includes('BEGIN OPENSSH');
  const privateKey = recomments ? await keygen.recomment(comment) : pair.privateKey;
  const mode = options.mode ?? (isNew ? (statOf(path)?.mode ?? 0o600) & 0o770 : undefined);
  yield* ensureFile(task, path, privateKey, { ...options, mode, headers: false });
  const publicKey = `${own?.type} ${own?.key}`;
  const line = isCurrent ? (publishedText ?? '') : `${`${publicKey} ${comment}`.trim()}\n`;
  yield* ensureFile(task, `${path}.pub`, line, { ...options, newMode: 0o644 });
  return { ...describe(publicKey), public_key: publicKey, comment };
}

export default defineModule({
  name: 'openssh_keypair',
  collection: 'community.crypto',
  summary: 'Makes an SSH key pair.',
  notes: [
    'It needs ssh-keygen.',
    'A public key that is missing or wrong is written again from the private key.',
  ],
  testedWith: 'OpenSSH 9.2',
  options: OPTIONS,
  traits: { changesUnprompted: ({ force, regenerate }) => force || regenerate === 'always' },
  returns: {
    filename: "The private key's file.",
    public_key: 'The public key, without its comment.',
    'fingerprint, comment, type, size': 'Of the key.',
  },
  async *plan(options, task) {
    const { path, passphrase = '', comment = '' } = options;
    if (options.state === 'absent') {
      for (const file of [path, `${path}.pub`]) yield* removeFile(task, file);
      return { filename: path };
    }
    if (/[\r\n]/.test(passphrase + comment))
      throw new ModuleFailure('passphrase and comment must each be one line');
    for (const file of [path, `${path}.pub`]) checkDestination(file);
    const keygen = new SshKeygen(task, passphrase);
    try {
      return { filename: path, ...(yield* converge(task, options, keygen)) };
    } finally {
      keygen.close();
    }
  },
});

function isValidSize(type: string, bits: number): boolean {
  if (type === 'dsa') return bits === 1024;
  if (type === 'ecdsa') return [256, 384, 521].includes(bits);
  return bits >= 1024;
}
