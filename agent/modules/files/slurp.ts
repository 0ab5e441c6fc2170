import { isContentKnown } from '../../host/content.ts';
import { readBytes } from '../../host/files.ts';
import { behaves } from '../../values/behaviours.ts';
import { errorCode, messageOf } from '../../values/errors.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { mayYetAppear } from '../kit/missing.ts';
import { defineModule } from '../kit/module.ts';

const PROBLEMS: Record<string, string> = {
  EACCES: 'file is not readable',
  EISDIR: 'source is a directory and must be a file',
};

function worded(message: string): string {
  return behaves('modernMessages') ? message.charAt(0).toUpperCase() + message.slice(1) : message;
}

/** Undefined if there is no such file. */
function read(path: string): Buffer | undefined {
  try {
    return readBytes(path);
  } catch (error) {
    const problem = PROBLEMS[errorCode(error) ?? ''];
    throw new ModuleFailure(
      problem ? worded(`${problem}: ${path}`) : `unable to slurp file: ${messageOf(error)}`,
    );
  }
}

export default defineModule({
  name: 'slurp',
  summary: "Reads a file of the host into the task's result.",
  options: { src: { type: 'path', required: true, aliases: ['path'], doc: 'The file to read.' } },
  returns: { content: 'Its bytes, in base64.', encoding: '"base64".', source: 'Its path.' },
  traits: { informs: true },
  plan({ src }) {
    const unknown = { skipped: true, msg: `What ${src} would hold is not known in check mode` };
    if (!isContentKnown({ from: src })) return unknown;
    const bytes = read(src);
    if (bytes) return { content: bytes.toString('base64'), source: src, encoding: 'base64' };
    if (mayYetAppear()) return unknown;
    throw new ModuleFailure(worded(`file not found: ${src}`));
  },
});
