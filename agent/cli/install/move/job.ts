// A job of cron or systemd, whatever it runs.
import { formatDuration } from '../../../values/duration.ts';
import type { Position } from '../../../values/errors.ts';
import type { Trace } from '../shell/trace.ts';

/** When a job runs. `unknown` has a schedule that kedge cannot express. */
export type When =
  | { readonly kind: 'boot' }
  | { readonly kind: 'cron'; readonly expression: string }
  | { readonly kind: 'every'; readonly ms: number }
  | { readonly kind: 'unknown'; readonly text: string };

/** How a job is turned off, and on again. Plain data, since it is stored. */
export type Switch = { readonly place: string; readonly owner: string } & (
  | { readonly kind: 'line'; readonly file: string; readonly line: string }
  | { readonly kind: 'script'; readonly file: string }
  | {
      readonly kind: 'unit';
      readonly unit: string;
      readonly scope: 'system' | 'user';
      /** The links that enable it, and where each leads. */
      readonly links: Readonly<Record<string, string>>;
    }
);

export interface Job {
  /** As `--job` names it: FILE:LINE, a script's path, or a unit. */
  readonly place: string;
  readonly position: Position;
  /** Its line, or its command. */
  readonly text: string;
  readonly when: readonly When[];
  readonly splayMs?: number;
  readonly switch: Switch;
  readonly trace: Trace;
}

export function describeWhen(when: When): string {
  if (when.kind === 'every') return `every ${formatDuration(when.ms)}`;
  if (when.kind === 'cron') return when.expression;
  return when.kind === 'boot' ? 'at boot' : when.text;
}

export function runsPull({ trace }: Job): boolean {
  return trace.pulls.length + trace.doubts.length > 0;
}
