// ansible-pull does not know kedge's lock, so kedge must know of its runs.
import { basename } from 'node:path';
import { attempt } from '../../../facts/read.ts';
import { findUser } from '../../../host/accounts.ts';
import { listFolder, readText } from '../../../host/files.ts';
import { pullArguments } from '../shell/trace.ts';
import type { Move } from './plan-move.ts';

/** The processes of the jobs that are going now: ansible-pull, and shells that may yet start it. */
export function runningProcesses({ jobs, user }: Move): number[] {
  const scripts = new Set(jobs.flatMap(({ trace }) => [...trace.scripts]));
  // Another user must not be able to hold the agent back with a process of the same name.
  const uids = new Set([user.uid, ...jobs.map((job) => findUser(job.switch.owner)?.uid)]);
  return listFolder('/proc')
    .filter((name) => /^\d+$/.test(name))
    .filter((pid) => {
      const read = (name: string): string => attempt(() => readText(`/proc/${pid}/${name}`)) ?? '';
      if (!uids.has(Number(/^Uid:\s+(\d+)/m.exec(read('status'))?.[1]))) return false;
      const argv = read('cmdline').split('\0');
      const [script = ''] = argv.slice(1).filter((arg) => !arg.startsWith('-'));
      if (basename(argv[0] ?? '').endsWith('sh')) return scripts.has(script);
      // Python may have options of its own before the script.
      return pullArguments([{ text: argv[0] ?? '' }, { text: script }]) !== undefined;
    })
    .map(Number);
}
