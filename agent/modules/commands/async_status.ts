import { basename, join } from 'node:path';
import { readText } from '../../host/files.ts';
import { expandPath } from '../../host/paths.ts';
import type { Fields } from '../../values/convert.ts';
import type { Dict } from '../../values/dict.ts';
import { parseJson } from '../../values/json.ts';
import { str } from '../../values/repr.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { defineModule, type SyncPlan } from '../kit/module.ts';
import { jobFolder } from './support/job-folder.ts';

export default defineModule({
  name: 'async_status',
  summary: 'Gives the state or the result of a task that was started with `async` and `poll: 0`.',
  options: {
    jid: { type: 'str', required: true, doc: 'The `ansible_job_id` of the task.' },
    mode: {
      type: 'str',
      choices: ['status', 'cleanup'],
      default: 'status',
      doc: '`cleanup` removes the stored result.',
    },
  },
  returns: {
    finished: '1 once it has ended; the fields of its result are then here too.',
    erased: 'The removed file.',
  },
  prepare: (options, controller) => ({ ...options, folder: jobFolder(controller) }),
  *plan({ jid, mode, folder }, task): SyncPlan<Fields> {
    const path = join(expandPath(folder, task.env), basename(jid));
    const job = { ansible_job_id: jid, results_file: path, started: 1, stdout: '', stderr: '' };
    const text = readText(path);
    if (text === undefined) throw new ModuleFailure('could not find job', { ...job, finished: 1 });
    if (mode === 'cleanup') {
      yield {
        kind: 'action',
        description: 'remove the result of a background task',
        perform: (actor) => actor.remove(path),
      };
      return { ...job, erased: path, finished: 0, changed: false };
    }
    const fields = (parseJson(text) as Dict)
      .entries()
      .map(([name, value]) => [str(name), value] as const);
    return { ...job, finished: 1, ...Object.fromEntries(fields) };
  },
});
