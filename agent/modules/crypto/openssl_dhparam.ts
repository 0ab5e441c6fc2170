import { readBytes } from '../../host/files.ts';
import { programFailure } from '../kit/commands.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { FILE_OPTIONS, WRITE_OPTIONS } from '../kit/file-options.ts';
import { ensureAttributes, ensureFile } from '../kit/files.ts';
import { defineModule } from '../kit/module.ts';
import type { Task } from '../kit/task.ts';
import {
  BACKEND,
  checkDestination,
  isAnyUnknown,
  planUnknownFile,
  protectKeyIn,
  removeFile,
} from './support/generated-files.ts';
import { integer, readPem, sequence, toPem } from './support/x509/der.ts';

const LABEL = 'DH PARAMETERS';
const GENERATOR = 2;
/** OpenSSL uses no others. */
const FEWEST_BITS = 512;
const MOST_BITS = 10000;

function sizeOf(bytes: Buffer): number | undefined {
  return readPem(bytes.toString('latin1'), LABEL, (root) => {
    const [prime, generator] = [root.child(0), root.child(1)].map(({ content }) =>
      BigInt(`0x0${content.toString('hex')}`),
    );
    return prime && generator && generator > 1n ? prime.toString(2).length : undefined;
  });
}

/**
 * The search can take many minutes, and only a process of its own can be ended when the task's time
 * is up.
 */
async function generate(task: Task, size: number): Promise<string> {
  // With the remainder 23, the generator 2 spans the subgroup of prime order.
  const script = `String(crypto.generatePrimeSync(${size}, { safe: true, add: 24n, rem: 23n, bigint: true }))`;
  const result = await task.probe([process.execPath, '--print', script], {
    env: { NODE_OPTIONS: undefined },
  });
  if (result.rc !== 0) throw programFailure('Could not find a prime', result);
  return toPem(LABEL, sequence(integer(BigInt(result.stdout)), integer(GENERATOR)));
}

export default defineModule({
  name: 'openssl_dhparam',
  collection: 'community.crypto',
  summary: 'Makes Diffie-Hellman parameters.',
  notes: [
    'It needs no openssl program.',
    'Parameters of the right size stay. ' +
      'Making them takes minutes at 4096 bits, and is left out in check mode.',
  ],
  testedWith: 'OpenSSL 3.0',
  options: {
    path: { type: 'path', required: true, doc: "The parameters' file." },
    state: {
      type: 'str',
      default: 'present',
      choices: ['absent', 'present'],
      doc: 'Whether the file exists.',
    },
    size: { type: 'int', default: 4096, doc: 'Bits of the prime.' },
    force: { type: 'bool', default: false, doc: 'Makes new parameters on every run.' },
    return_content: { type: 'bool', default: false, doc: 'Puts the parameters in the result.' },
    select_crypto_backend: { ...BACKEND, choices: ['auto', 'cryptography', 'openssl'] },
    backup: WRITE_OPTIONS.backup,
    ...FILE_OPTIONS,
  },
  traits: { changesUnprompted: ({ force }) => force },
  returns: {
    'filename, size': 'Of the parameters.',
    dhparams: 'The parameters, with `return_content`.',
    backup_file: 'The copy of the old file, with `backup`.',
  },
  async *plan(options, task) {
    const { path, size } = options;
    const fields = { filename: path, size };
    if (options.state === 'absent') {
      yield* removeFile(task, path, options);
      return fields;
    }
    if (size < FEWEST_BITS || size > MOST_BITS) {
      throw new ModuleFailure(`size must be from ${FEWEST_BITS} to ${MOST_BITS}, got: ${size}`);
    }
    checkDestination(path);
    if (!options.force && isAnyUnknown(path)) {
      yield* ensureAttributes(task, path, options);
      return fields;
    }
    const bytes = readBytes(path);
    const fits = !options.force && bytes !== undefined && sizeOf(bytes) === size;
    if (!fits && !options.force) protectKeyIn(path, bytes);
    if (!fits && task.checkMode) {
      yield* planUnknownFile(task, path, options);
      return fields;
    }
    const content = fits ? bytes : await generate(task, size);
    yield* ensureFile(task, path, content, options);
    return { ...fields, dhparams: options.return_content ? content.toString() : undefined };
  },
});
