import { constants } from 'node:fs';
import { mayAccess, readBytes, statOf } from '../../host/files.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { defineModule } from '../kit/module.ts';

function read(path: string): Buffer {
  try {
    const bytes = readBytes(path);
    if (bytes) return bytes;
  } catch (error) {
    if (!mayAccess(path, constants.R_OK)) throw new ModuleFailure(`file is not readable: ${path}`);
    if (statOf(path)?.isDirectory()) throw new ModuleFailure(`source is a directory and must be a file: ${path}`);
    throw error;
  }
  throw new ModuleFailure(`file not found: ${path}`);
}

export default defineModule({
  name: 'slurp',
  summary: "Reads a file of the host into the task's result.",
  options: { src: { type: 'path', required: true, aliases: ['path'], doc: 'The file to read.' } },
  returns: { content: 'Its bytes, in base64.', encoding: '"base64".', source: 'Its path.' },
  plan: ({ src }) => ({ content: read(src).toString('base64'), source: src, encoding: 'base64' }),
});
