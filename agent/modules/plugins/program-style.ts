import { closeSync, readSync } from 'node:fs';
import { readText } from '../../host/files.ts';
import { openToRead } from '../../host/content.ts';

/**
 * How a module takes its arguments: through AnsibleModule, in its own text, or in a file of JSON or
 * of key=value.
 */
export type ProgramStyle = 'python' | 'embedded' | 'json' | 'binary' | 'pairs';

export const ARGUMENTS_MARK = '<<INCLUDE_ANSIBLE_MODULE_JSON_ARGS>>';
const IMPORTS_ANSIBLE =
  /^\s*(from|import) +(ansible\.module_utils|ansible_collections\.|\.+\w*module_utils)|^\s*from +\.\.+ +import .*module_utils/m;

function isBinary(path: string): boolean {
  const head = Buffer.alloc(1024);
  const descriptor = openToRead(path);
  try {
    return head.subarray(0, readSync(descriptor, head)).includes(0);
  } finally {
    closeSync(descriptor);
  }
}

export function inspectProgram(path: string): { style: ProgramStyle; text: string } {
  if (isBinary(path)) return { style: 'binary', text: '' };
  const text = readText(path) ?? '';
  if (IMPORTS_ANSIBLE.test(text)) return { style: 'python', text };
  if (text.includes(ARGUMENTS_MARK)) return { style: 'embedded', text };
  return { style: text.includes('WANT_JSON') ? 'json' : 'pairs', text };
}

/** The words of a script's #! line. */
export function interpreterOf(text: string): string[] {
  return /^#!(.*)/.exec(text)?.[1]?.trim().split(/\s+/) ?? [];
}

export function needsPython(path: string): boolean {
  const { style, text } = inspectProgram(path);
  return style === 'python' || interpreterOf(text).some((word) => /(^|\/)python[\d.]*$/.test(word));
}
