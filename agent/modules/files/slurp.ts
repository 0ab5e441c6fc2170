import { readFileSync } from 'node:fs';
import { systemPath } from '../../host/files.ts';
import { errorCode, messageOf } from '../../values/errors.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { defineModule } from '../kit/module.ts';

const PROBLEMS: Record<string, string> = {
  ENOENT: 'file not found',
  EACCES: 'file is not readable',
  EISDIR: 'source is a directory and must be a file',
};

function readAsBase64(path: string): string {
  try {
    return readFileSync(systemPath(path)).toString('base64');
  } catch (error) {
    const problem = PROBLEMS[errorCode(error) ?? ''];
    throw new ModuleFailure(problem ? `${problem}: ${path}` : `unable to slurp file: ${messageOf(error)}`);
  }
}

export default defineModule({
  name: 'slurp',
  summary: "Reads a file of the host into the task's result.",
  options: { src: { type: 'path', required: true, aliases: ['path'], doc: 'The file to read.' } },
  returns: { content: 'Its bytes, in base64.', encoding: '"base64".', source: 'Its path.' },
  traits: { informs: true },
  plan: ({ src }) => ({ content: readAsBase64(src), source: src, encoding: 'base64' }),
});
