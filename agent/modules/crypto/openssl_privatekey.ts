import { readBytes } from '../../host/files.ts';
import { FILE_OPTIONS, WRITE_OPTIONS } from '../kit/file-options.ts';
import { ensureFile } from '../kit/files.ts';
import { defineModule } from '../kit/module.ts';
import type { Options } from '../kit/options.ts';
import {
  BACKEND,
  checkDestination,
  planUnknownFile,
  removeFile,
} from './support/generated-files.ts';
import {
  checkFormat,
  fingerprintsOf,
  fitsSpec,
  formatOf,
  generateKey,
  readKey,
  usualFormat,
  writeKey,
} from './support/private-keys.ts';
import { needsNewKey, REGENERATE } from './support/regenerate.ts';

const CURVES = [
  'secp192r1 secp224r1 secp256k1 secp256r1 secp384r1 secp521r1 brainpoolP256r1 brainpoolP384r1 ' +
    'brainpoolP512r1',
  'sect163k1 sect163r2 sect233k1 sect233r1 sect283k1 sect283r1 sect409k1 sect409r1 ' +
    'sect571k1 sect571r1',
].flatMap((names) => names.split(' '));

const OPTIONS = {
  path: {
    type: 'path',
    required: true,
    doc: "The key's file. Its mode is 0600 unless `mode` is given.",
  },
  state: {
    type: 'str',
    default: 'present',
    choices: ['absent', 'present'],
    doc: 'Whether the file exists.',
  },
  type: {
    type: 'str',
    default: 'RSA',
    choices: ['DSA', 'ECC', 'Ed25519', 'Ed448', 'RSA', 'X25519', 'X448'],
    doc: 'The algorithm.',
  },
  size: { type: 'int', default: 4096, doc: 'Bits, for RSA and DSA.' },
  curve: { type: 'str', choices: CURVES, doc: 'The curve, for ECC.' },
  passphrase: { type: 'str', secret: true, doc: 'Encrypts the key.' },
  cipher: {
    type: 'str',
    default: 'auto',
    choices: ['auto'],
    doc: 'The cipher for that, which is AES-256.',
  },
  format: {
    type: 'str',
    default: 'auto_ignore',
    choices: ['pkcs1', 'pkcs8', 'raw', 'auto', 'auto_ignore'],
    doc:
      '`auto` is PKCS #1 for RSA and ECC, and PKCS #8 for the rest. ' +
      '`auto_ignore` lets an existing key have any.',
  },
  format_mismatch: {
    type: 'str',
    default: 'regenerate',
    choices: ['regenerate', 'convert'],
    doc: 'What to do with a key that has only the wrong format.',
  },
  regenerate: { ...REGENERATE, default: 'full_idempotence' },
  force: { type: 'bool', default: false, doc: 'Makes a new key on every run.' },
  return_content: { type: 'bool', default: false, doc: 'Puts the key in the result.' },
  select_crypto_backend: BACKEND,
  backup: WRITE_OPTIONS.backup,
  ...FILE_OPTIONS,
} as const satisfies Options;

export default defineModule({
  name: 'openssl_privatekey',
  collection: 'community.crypto',
  summary: 'Makes a private key for TLS.',
  notes: [
    'A new DSA key is written as PKCS #8, and cannot be asked for as PKCS #1.',
    'The key is not shown by `--diff`.',
  ],
  testedWith: 'OpenSSL 3.0',
  options: OPTIONS,
  rules: { requiredIf: [['type', 'ECC', ['curve']]] },
  traits: { changesUnprompted: ({ force, regenerate }) => force || regenerate === 'always' },
  returns: {
    filename: "The key's file.",
    'type, size, curve': 'Of the key.',
    fingerprint: 'Digests of the public key, by algorithm.',
    privatekey: 'The key, with `return_content`. A raw one is in base64.',
    backup_file: 'The copy of the old key, with `backup`.',
  },
  async *plan(options, task) {
    const { path, type, size, curve, passphrase, format: asked } = options;
    const fields = { filename: path, type, size, curve: type === 'ECC' ? curve : undefined };
    if (options.state === 'absent') {
      yield* removeFile(task, path, options);
      return fields;
    }
    checkDestination(path);
    const format = asked === 'auto' || asked === 'auto_ignore' ? usualFormat(options) : asked;
    checkFormat(options, format, passphrase);
    const bytes = readBytes(path);
    const held = bytes && readKey(bytes, options, passphrase);
    // A DSA key that another tool wrote has the traditional format, and must not be replaced for
    // that.
    const takesAny = asked === 'auto_ignore' || (asked === 'auto' && type === 'DSA');
    const hasFormat = takesAny || (bytes && formatOf(bytes) === format);
    const converts = !hasFormat && options.format_mismatch === 'convert';
    const fits = held && fitsSpec(held, options) && (hasFormat || converts);
    const readable = fits ? 'right' : 'different';
    const existing = held ? readable : 'unreadable';
    const isNew = needsNewKey(bytes ? existing : 'missing', options);
    const file = { ...options, mode: options.mode ?? 0o600, headers: false as const };
    if (isNew && task.checkMode) {
      yield* planUnknownFile(task, path, file);
      return fields;
    }
    const key = isNew || !held ? await generateKey(options) : held;
    const content = isNew || converts || !bytes ? writeKey(key, format, passphrase) : bytes;
    yield* ensureFile(task, path, content, file);
    const privatekey = options.return_content
      ? content.toString(formatOf(content) === 'raw' ? 'base64' : 'utf8')
      : undefined;
    return { ...fields, fingerprint: fingerprintsOf(key), privatekey };
  },
});
