import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { writeAtomically } from '../host/durable.ts';
import { readText } from '../host/files.ts';
import { findProgram, isExecutable, ownCommand } from '../host/programs.ts';
import { quoteShellWord } from '../values/shell-words.ts';
import type { Settings } from '../settings/settings.ts';

const NAME = 'ansible-galaxy';

/**
 * Playbooks for ansible-pull often call ansible-galaxy in a task. On a host without it, kedge
 * stands in.
 */
export function offerGalaxyCommand({ stateDir, file }: Settings): void {
  if (findProgram(NAME) !== undefined) return;
  const folder = join(stateDir, 'bin');
  const path = join(folder, NAME);
  const command = [...ownCommand(), 'galaxy', ...(file === undefined ? [] : ['--config', file])];
  const script = `#!/bin/sh\nexec ${command.map(quoteShellWord).join(' ')} "$@"\n`;
  try {
    if (readText(path) !== script || !isExecutable(path)) {
      writeAtomically(path, script);
      chmodSync(path, 0o700);
    }
    process.env.PATH = `${process.env.PATH ?? '/usr/bin:/bin'}:${folder}`;
  } catch {
    // Most runs do not need it, and a task that does will say that it is missing.
  }
}
