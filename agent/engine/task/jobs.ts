import { spawn } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { writeDurably } from '../../host/durable.ts';
import { expandPath } from '../../host/paths.ts';
import { internalCommand } from '../../host/programs.ts';
import type { Plan } from '../../modules/kit/module.ts';
import { toDict, type Fields } from '../../values/convert.ts';
import { dumpJson } from '../../values/json.ts';
import { toWire } from '../../values/wire.ts';
import type { PlanRequest } from './plan-request.ts';

/**
 * Starts a task in the background. Its result goes where Ansible keeps those, for `async_status`.
 */
export async function* startJob(
  request: PlanRequest,
  background: NonNullable<PlanRequest['background']>,
): Plan<Fields> {
  const folder = expandPath(background.folder, request.env);
  const id = `j${Math.floor(Math.random() * 1e12)}.${process.pid}`;
  const file = join(folder, id);
  const started = { started: 1, finished: 0, ansible_job_id: id, results_file: file };
  yield {
    kind: 'action',
    description: `start ${request.module} in the background`,
    perform() {
      mkdirSync(folder, { recursive: true, mode: 0o700 });
      writeDurably(file, dumpJson(toDict(started)));
      const [program = '', ...args] = internalCommand('job', file, String(background.seconds));
      const job = spawn(program, args, { detached: true, stdio: ['pipe', 'ignore', 'ignore'] });
      job.unref();
      return new Promise((resolve, reject) => {
        job.on('error', reject).stdin.on('error', reject);
        job.stdin.end(toWire({ ...request, background: undefined, isInBackground: true }), () =>
          resolve(undefined),
        );
      });
    },
  };
  return started;
}
