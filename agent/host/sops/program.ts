// An installed sops, for the kinds of key and the format that kedge does not read itself.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { KedgeError } from '../../values/errors.ts';
import { encodeText } from '../../values/text.ts';
import { runProgramSync, type Environment } from '../programs.ts';
import { removeScratch, scratchFolder } from '../temporary.ts';
import { SOPS_OPTION_NAMES, SOPS_OPTIONS, type SopsOptions, type SopsRequest } from './options.ts';
import { NoKeyError } from './tree.ts';

const DEADLINE_MS = 120_000;
const NO_KEY_EXIT = 128;

function flagsOf(options: SopsOptions): string[] {
  return SOPS_OPTION_NAMES.flatMap((name) => {
    const { flag } = SOPS_OPTIONS[name];
    const value = options[name];
    if (flag === undefined || value === undefined) return [];
    if (name === 'enable_local_keyservice')
      return [`${flag}=${/^(1|y|yes|on|t|true)$/i.test(value)}`];
    return (name === 'keyservice' ? value.split(',') : [value]).map(
      (each) => `${flag}=${each.trim()}`,
    );
  });
}

export function runSops(
  program: string,
  request: SopsRequest,
  options: SopsOptions,
  env: Environment,
): Buffer {
  const { text, input, output, extract } = request;
  // sops cannot open /dev/stdin where that is a socket, and only its newer versions read it without
  // a name.
  const folder = scratchFolder();
  try {
    const file = join(folder, 'encrypted');
    writeFileSync(file, encodeText(text));
    const formats = [
      `--input-type=${input}`,
      `--output-type=${output}`,
      ...(extract ? [`--extract=${extract}`] : []),
    ];
    const argv = [program, ...flagsOf(options), ...formats, '--decrypt', file];
    const { rc, stdout, stderr } = runProgramSync(argv, { env, timeoutMs: DEADLINE_MS });
    if (rc === 0) return encodeText(stdout);
    const Failure = rc === NO_KEY_EXIT ? NoKeyError : KedgeError;
    throw new Failure(`sops ended with ${rc}: ${stderr.trim().replace(/\s+/g, ' ')}`);
  } finally {
    removeScratch(folder);
  }
}
