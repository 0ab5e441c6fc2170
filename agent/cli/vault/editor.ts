import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { LaunchError } from '../../host/running-program.ts';
import { removeScratch, scratchFolder } from '../../host/temporary.ts';
import { KedgeError } from '../../values/errors.ts';
import { splitShellWords } from '../../values/shell-words.ts';

/** They are for the editor. If they ended this process, the plain text would stay on the disk. */
const KEYBOARD_SIGNALS = ['SIGINT', 'SIGQUIT', 'SIGHUP'] as const;

/**
 * Opens text in the user's editor, in a private folder that is removed afterwards, and gives what
 * was saved.
 */
export function editText(name: string, plain: Buffer): Buffer {
  const [editor = 'vi', ...args] = splitShellWords(
    process.env.ANSIBLE_EDITOR ?? process.env.EDITOR ?? '',
  );
  for (const signal of KEYBOARD_SIGNALS) process.on(signal, () => {});
  const folder = scratchFolder();
  try {
    const path = join(folder, basename(name));
    writeFileSync(path, plain, { mode: 0o600 });
    const { error, status, signal } = spawnSync(editor, [...args, path], { stdio: 'inherit' });
    if (error) throw new LaunchError(editor, error);
    if (status !== 0)
      throw new KedgeError(
        `The editor ended with ${signal ?? `code ${status}`}, so ${name} was left as it was`,
      );
    return readFileSync(path);
  } finally {
    removeScratch(folder);
  }
}
