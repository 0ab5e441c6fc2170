// What reading a job's commands brings to light.
import { basename } from 'node:path';
import type { Position } from '../../../values/errors.ts';
import type { Machine } from '../machine.ts';
import type { Field, ShellState } from './state.ts';

export interface Remark {
  readonly text: string;
  readonly position: Position;
}

/** An ordinary user asks sudo to run a command as another. Nothing says yet that sudo agrees. */
export interface Escalation {
  readonly from: string;
  readonly to: string;
}

/** How a command is reached. */
export interface Context {
  readonly state: ShellState;
  readonly position: Position;
  readonly depth: number;
  readonly escalations: readonly Escalation[];
  readonly timeout?: Field;
  readonly mayRepeatForever?: boolean;
  /** Inside `$(...)`: what each command prints, or undefined where that is not known. */
  readonly printed?: (string | undefined)[];
}

/** One call of ansible-pull. */
export interface Pull extends Context {
  readonly args: readonly Field[];
  /** The program, if it was found. */
  readonly file: string | undefined;
}

/** Whether a command succeeds. Undefined if only running it would tell. */
export type Status = boolean | undefined;

export class Trace {
  readonly pulls: Pull[] = [];
  /** What the job does besides, and kedge would not. */
  readonly extras: Remark[] = [];
  /** Where ansible-pull seems to be run in a way that cannot be followed. */
  readonly doubts: Remark[] = [];
  /** What kedge does in another way. */
  readonly notes = new Set<string>();
  /** The scripts that its shells run, each as a shell's arguments name it. */
  readonly scripts = new Set<string>();

  constructor(readonly machine: Machine) {}
}

/** The arguments of ansible-pull or `kedge pull`, if this is a call of either. */
export function pullArguments([program, ...args]: readonly Field[]): readonly Field[] | undefined {
  const name = basename(program?.text ?? '');
  if (/^ansible-pull(-[\d.]+)?$/.test(name)) return args;
  if (/^python[\d.]*$/.test(name)) return pullArguments(args);
  return name === 'kedge' && args[0]?.text === 'pull' ? args.slice(1) : undefined;
}

/**
 * For text that cannot be followed. A log file may be named after ansible-pull, but takes no -U.
 */
export function seemsToPull(text: string): boolean {
  const code = text.replace(/^[ \t]*#.*/gm, '');
  return /ansible[-_]pull(?![\w./-])|kedge pull/i.test(code) && /[\s"'](-[ofv]*U|--url)/.test(code);
}
