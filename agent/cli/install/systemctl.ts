import { join } from 'node:path';
import { statOf } from '../../host/files.ts';
import { findProgram, runProgramSync, type ProgramResult } from '../../host/programs.ts';
import { KedgeError } from '../../values/errors.ts';
import type { Target } from './target.ts';

/**
 * The systemd of a target. Units are enabled on the disk, which also works in a chroot and before a
 * login.
 */
export class Systemctl {
  /** Whether it is running, so that units can be started and stopped. */
  readonly isRunning: boolean;
  private readonly flags: string[];

  constructor(private readonly target: Target) {
    const { scope } = target;
    const { root } = target.machine;
    if (findProgram('systemctl') === undefined) {
      throw new KedgeError('This host has no systemd', {
        hint: 'Have its service manager run `kedge agent`, or cron run `kedge pull`.',
      });
    }
    this.flags = [`--${scope}`, ...(root === '/' ? [] : [`--root=${root}`])];
    const runtime =
      scope === 'system'
        ? '/run'
        : (process.env.XDG_RUNTIME_DIR ??= `/run/user/${process.geteuid?.()}`);
    this.isRunning = root === '/' && statOf(join(runtime, 'systemd/private')) !== undefined;
  }

  /** A command as a person would type it for this target. */
  spell(program: 'systemctl' | 'journalctl', rest: string): string {
    return `${program} ${this.target.scope === 'user' ? '--user ' : ''}${rest}`;
  }

  isEnabled(unit: string): boolean {
    return this.call(['is-enabled', unit], { offline: true }).stdout.trim() === 'enabled';
  }

  /** Such as active, activating, inactive or failed. */
  stateOf(unit: string): string {
    return this.isRunning ? this.call(['is-active', unit]).stdout.trim() : 'inactive';
  }

  setEnabled(unit: string, enabled: boolean): void {
    this.demand([enabled ? 'enable' : 'disable', unit], { offline: true });
  }

  /** Does nothing where systemd is not running. */
  order(...args: string[]): void {
    if (this.isRunning) this.demand(args);
  }

  private demand(args: string[], options?: { offline: boolean }): void {
    const { rc, stderr } = this.call(args, options);
    if (rc !== 0)
      throw new KedgeError(`${this.spell('systemctl', args.join(' '))} failed: ${stderr.trim()}`);
  }

  private call(args: string[], { offline = false } = {}): ProgramResult {
    const env = { ...process.env, ...(offline && { SYSTEMD_OFFLINE: '1' }) };
    return runProgramSync(['systemctl', '--no-ask-password', ...this.flags, ...args], { env });
  }
}
