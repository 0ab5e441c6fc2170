import { writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { permissionsOf, realPath, statOf } from '../../host/files.ts';
import { readStandardInput } from '../../host/prompt.ts';
import { writeFile } from '../../host/write-file.ts';
import { readStored } from '../../playbook/data-files.ts';
import { KedgeError, messageOf } from '../../values/errors.ts';

/** The name that stands for standard input or output. */
export const STREAM = '-';
const PRIVATE = 0o600;

export function readInput(name: string): Buffer {
  return name === STREAM ? readStandardInput() : readStored(name);
}

/**
 * Replaces a file in one step, through any link to it. It keeps its owner, and becomes private
 * unless `keepMode`.
 */
export async function writeOutput(name: string, content: Buffer, keepMode = false): Promise<void> {
  if (name === STREAM) {
    process.stdout.write(content);
    return;
  }
  const old = statOf(name);
  try {
    if (old && !old.isFile()) return writeFileSync(name, content);
    const path = realPath(name);
    if (!statOf(dirname(path))) throw new KedgeError('its folder does not exist');
    const mode = keepMode && old ? permissionsOf(old) : PRIVATE;
    await writeFile({ kind: 'write', path, content, attributes: { mode } }, {});
  } catch (error) {
    throw new KedgeError(`Could not write ${name}: ${messageOf(error)}`, { cause: error });
  }
}
