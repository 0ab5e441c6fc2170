import { mask } from '../../../report/mask.ts';
import { oneLine } from '../../../report/text.ts';
import { MASK } from '../../../values/secrets.ts';
import type { Machine } from '../machine.ts';
import { cronJobs } from './cron-jobs.ts';
import { runsPull, type Job } from './job.ts';
import { unitJobs } from './unit-jobs.ts';

/** The value of a name such as db_password or API_TOKEN, but not of vault-password-file. */
const SECRET_VALUE =
  /((?:pass(?:word|wd|phrase)?|secret|token|_key|_pw)["']?(?:=|: ?))("[^"]*"|'[^']*'|[^\s"',}]+)/gi;

/** Every active job on the machine that runs ansible-pull, or seems to. Nothing of them is run. */
export function findPullJobs(machine: Machine): Job[] {
  return [...cronJobs(machine), ...unitJobs(machine)].filter(runsPull);
}

/** A job's text is anybody's, and may hold secrets. What is printed may end up in a log. */
export function safeToShow(text: string): string {
  const hidden = text.replace(SECRET_VALUE, (whole, name: string, value: string) =>
    /^(\/|true$)/.test(value) ? whole : name + MASK,
  );
  return oneLine(mask(hidden));
}
