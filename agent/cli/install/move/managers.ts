import { statOf } from '../../../host/files.ts';
import { findProgram, runProgramSync, type ProgramResult } from '../../../host/programs.ts';
import type { Machine } from '../machine.ts';
import type { Manager } from './unit-file.ts';

const TIMEOUT_MS = 30_000;

/** Runs systemctl for the system or for any user. Undefined where that manager is not running. */
export function askManager(
  machine: Machine,
  { scope, user }: Manager,
  args: readonly string[],
): ProgramResult | undefined {
  const runtime = scope === 'system' ? '/run' : `/run/user/${user.uid}`;
  const systemctl = findProgram('systemctl');
  const isRunning = machine.look(user, () => statOf(`${runtime}/systemd/private`));
  if (machine.isImage || systemctl === undefined || !isRunning) return undefined;
  return runProgramSync([systemctl, '--no-ask-password', `--${scope}`, ...args], {
    cwd: '/',
    env: { XDG_RUNTIME_DIR: runtime },
    account: process.geteuid?.() === 0 ? user : undefined,
    timeoutMs: TIMEOUT_MS,
  });
}
