import { answeringVersionInLine } from '../../host/ansible-command.ts';
import { runScriptSync } from '../../host/task-programs.ts';
import { KedgeError } from '../../values/errors.ts';
import { str } from '../../values/repr.ts';
import { encodeText } from '../../values/text.ts';
import type { Lookup, TemplateContext } from '../plugin.ts';
import { playbookFolder } from './repository-files.ts';

function outputOf(lookup: string, command: string, context: TemplateContext): string {
  const core = command.includes('--version') ? str(context.evaluate('ansible_version.full')) : '';
  const line = answeringVersionInLine(command, core, process.env);
  const { rc, stdout, stderr } = runScriptSync(['/bin/sh', '-c', line], {
    cwd: playbookFolder(context.scope),
  });
  if (rc !== 0)
    throw new KedgeError(`lookup_plugin.${lookup}(${command}) returned ${rc}`, {
      hint: stderr.trim(),
    });
  if (stderr !== '') process.stderr.write(encodeText(stderr));
  return stdout;
}

export const pipe: Lookup = (terms, _keywords, context) =>
  terms.map((term) => outputOf('pipe', str(term), context).trimEnd());

export const lines: Lookup = (terms, _keywords, context) =>
  terms.flatMap((term) => {
    const parts = outputOf('lines', str(term), context).split(/\r\n?|\n/);
    return parts.at(-1) === '' ? parts.slice(0, -1) : parts;
  });
