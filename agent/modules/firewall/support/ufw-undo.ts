// ufw keeps all that it knows in files. A rollback puts those back, and then has it bring the
// kernel in line.
import { statOf } from '../../../host/files.ts';
import type { Reversal, Undo } from '../../../host/undo.ts';
import { RULE_FILES } from './ufw-rule.ts';

const FILES = [...RULE_FILES, '/etc/ufw/ufw.conf', '/etc/default/ufw'];
const FRAMEWORK_FILES = ['before', 'before6', 'after', 'after6'].map(
  (name) => `/etc/ufw/${name}.rules`,
);
const INIT_SCRIPTS = ['/lib/ufw/ufw-init', '/usr/lib/ufw/ufw-init'];

/** It does nothing while ufw is off. */
const RELOAD: Reversal = {
  subject: "ufw's rules in the kernel",
  commands: [{ argv: ['ufw', 'reload'] }],
  timing: 'reload',
  isPublic: true,
};

export const UNDO_SETTING: Undo = { files: FILES, reversals: [RELOAD] };
export const UNDO_RELOAD: Undo = { reversals: [RELOAD] };

/** ufw's own script leaves its settings alone, which `ufw enable` and `ufw disable` do not. */
export function undoState(wasLoaded: boolean, { resets = false } = {}): Undo {
  const script = INIT_SCRIPTS.find((path) => statOf(path));
  const byScript = script && [script, wasLoaded ? 'start' : 'force-stop'];
  const argv = byScript || ['ufw', '-f', wasLoaded ? 'enable' : 'disable'];
  const state: Reversal = {
    subject: 'whether ufw is active',
    commands: [{ argv }],
    timing: 'last',
    isPublic: true,
  };
  return {
    files: resets ? [...FILES, ...FRAMEWORK_FILES] : FILES,
    reversals: wasLoaded ? [state, RELOAD] : [state],
  };
}
