// What `sops --decrypt` does.
import { isUtf8 } from 'node:buffer';
import { KedgeError } from '../../values/errors.ts';
import { rememberSecret } from '../../values/secrets.ts';
import { findProgram, type Environment } from '../programs.ts';
import { dataKeyOf, foreignKinds, openAge } from './data-key.ts';
import { decryptDocuments } from './decrypt.ts';
import { emit } from './emit.ts';
import { findKeySources, type KeySources } from './identities.ts';
import { SOPS_OPTION_NAMES, SOPS_OPTIONS, type SopsOptions, type SopsRequest } from './options.ts';
import { parseSopsFile } from './parse.ts';
import { runSops } from './program.ts';
import { entriesOf, NoKeyError, type Node } from './tree.ts';

/** The environment in which sops would find what the options say. */
export function environmentFor(options: SopsOptions, env: Environment): Environment {
  const given = SOPS_OPTION_NAMES.flatMap((name): [string, string][] => {
    const { variable } = SOPS_OPTIONS[name];
    const value = options[name];
    return variable === undefined || value === undefined ? [] : [[variable, value]];
  });
  return { ...env, ...Object.fromEntries(given) };
}

/** The keys at the top of a file. They can be read without opening it. */
export function namesIn({ text, input }: SopsRequest): string[] {
  const namesOf = (node: Node | undefined): string[] =>
    entriesOf(node).flatMap(({ key, value }) => (key === '<<' ? namesOf(value) : [key]));
  return input === 'ini' ? [] : namesOf(parseSopsFile(text, input).documents[0]);
}

/** Opens files with one set of options. */
export class Sops {
  private readonly env: Environment;
  private keys: KeySources | undefined;

  constructor(
    private readonly options: SopsOptions,
    env: Environment,
  ) {
    this.env = environmentFor(options, env);
    for (const name of SOPS_OPTION_NAMES)
      if (SOPS_OPTIONS[name].isSecret) rememberSecret(options[name] ?? '');
  }

  open(request: SopsRequest): Buffer {
    const { text, input, output, extract } = request;
    if (input === 'ini' || output === 'ini') {
      const lack = new KedgeError('INI needs the sops program', {
        hint: 'Install it, or use the binary format.',
      });
      return this.delegate(request, lack);
    }
    const file = parseSopsFile(text, input);
    try {
      const key = this.withKeys((keys) => dataKeyOf(file.metadata, keys));
      return emit(decryptDocuments(file, key), output, extract);
    } catch (error) {
      if (!(error instanceof NoKeyError)) throw error;
      const kinds = foreignKinds(file.metadata);
      // sops may also reach a key service, or read a key file that kedge cannot.
      const { keyservice, sops_binary: named } = this.options;
      if (kinds.length === 0 && !keyservice && !named && !error.hint?.includes('need sops'))
        throw error;
      const note =
        kinds.length > 0 ? ` Its keys of the kind ${kinds.join(', ')} need the sops program.` : '';
      return this.delegate(
        request,
        new NoKeyError(error.message, { hint: `${error.hint}${note}` }),
      );
    }
  }

  /** A whole file that `age` has written. */
  openAge(bytes: Buffer): Buffer {
    return this.withKeys((keys) => openAge([bytes], keys));
  }

  /** A task may have put a key in place since they were last sought. */
  private withKeys(use: (keys: KeySources) => Buffer): Buffer {
    const runsCommands = this.env.SOPS_AGE_KEY_CMD || this.env.SOPS_AGE_SSH_PRIVATE_KEY_CMD;
    if (!this.keys || !runsCommands) this.keys = findKeySources(this.env);
    return use(this.keys);
  }

  private delegate(request: SopsRequest, lack: KedgeError): Buffer {
    const program = findProgram(this.options.sops_binary ?? 'sops', this.env);
    if (program === undefined) throw lack;
    const plain = runSops(program, request, this.options, this.env);
    if (isUtf8(plain)) rememberValuesIn(plain.toString());
    return plain;
  }
}

/**
 * Whatever its format, a line of sops's output has its value after a name or a dash, and perhaps in
 * quotes.
 */
function rememberValuesIn(text: string): void {
  rememberSecret(text);
  for (const line of text.split('\n')) {
    const value = line.replace(/^\s*(- )*([^:=]*(: |=))?\s*/, '');
    rememberSecret(value.replace(/^(["'])(.*)\1,?$/, '$2'));
  }
}
