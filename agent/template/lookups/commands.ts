import { runProgramSync } from '../../host/programs.ts';
import { KedgeError } from '../../values/errors.ts';
import { str } from '../../values/repr.ts';
import { encodeText } from '../../values/text.ts';
import type { Lookup } from '../plugin.ts';
import type { Scope } from '../scope.ts';
import { playbookFolder } from './repository-files.ts';

function outputOf(lookup: string, command: string, scope: Scope): string {
  const { rc, stdout, stderr } = runProgramSync(['/bin/sh', '-c', command], { cwd: playbookFolder(scope) });
  if (rc !== 0) throw new KedgeError(`lookup_plugin.${lookup}(${command}) returned ${rc}`, { hint: stderr.trim() });
  if (stderr !== '') process.stderr.write(encodeText(stderr));
  return stdout;
}

export const pipe: Lookup = (terms, _keywords, { scope }) =>
  terms.map((term) => outputOf('pipe', str(term), scope).trimEnd());

export const lines: Lookup = (terms, _keywords, { scope }) =>
  terms.flatMap((term) => {
    const parts = outputOf('lines', str(term), scope).split(/\r\n?|\n/);
    return parts.at(-1) === '' ? parts.slice(0, -1) : parts;
  });
