import { readText } from '../../host/files.ts';
import type { ProgramResult } from '../../host/programs.ts';
import type { Fields } from '../../values/convert.ts';
import { runCommand } from '../kit/commands.ts';
import { defineModule, type SyncPlan } from '../kit/module.ts';
import type { Task } from '../kit/task.ts';
import { stateIs } from '../kit/traits.ts';
import {
  controlScript,
  hasInitScript,
  INIT_SCRIPTS,
  isEnabledInRunlevel,
} from './support/init-script.ts';
import { plannedScript, planScript, runlevelLink } from './support/init-script.ts';
import { missingService, SCRIPT_OPTIONS, STATE_OPTIONS } from './support/service-options.ts';
import { undoScriptEnabling } from './support/service-undo.ts';

const RUNLEVELS = ['S', '0', '1', '2', '3', '4', '5', '6'];

function* setEnabled(
  task: Task,
  name: string,
  enabled: boolean,
  levels?: string[],
): SyncPlan<ProgramResult | undefined> {
  const wrong = levels?.filter((level) => isEnabledInRunlevel(name, [level]) !== enabled);
  const isEnabled = plannedScript(name).enabled ?? isEnabledInRunlevel(name);
  if (wrong ? wrong.length === 0 : isEnabled === enabled) return undefined;
  if (!wrong) planScript(name, { enabled });
  const verb = enabled ? 'enable' : 'disable';
  const description = `${verb} ${name}`;
  if (task.findProgram('update-rc.d') === undefined) {
    const argv = ['chkconfig', ...(wrong ? ['--level', wrong.join('')] : []), name];
    const undo = undoScriptEnabling(name, [...argv, enabled ? 'off' : 'on']);
    return yield* runCommand(task, [...argv, enabled ? 'on' : 'off'], { description, undo });
  }
  // update-rc.d only turns links round, so a new script needs its links first.
  if (RUNLEVELS.every((level) => runlevelLink(name, level) === undefined)) {
    const undo = undoScriptEnabling(name, ['update-rc.d', '-f', name, 'remove']);
    yield* runCommand(task, ['update-rc.d', name, 'defaults'], { description, undo });
  }
  const undo = undoScriptEnabling(name, [
    'update-rc.d',
    name,
    enabled ? 'disable' : 'enable',
    ...(wrong ?? []),
  ]);
  return yield* runCommand(task, ['update-rc.d', name, verb, ...(wrong ?? [])], {
    description,
    undo,
  });
}

function outcome(done: ProgramResult | undefined): Fields {
  return { changed: done !== undefined, rc: null, stdout: null, stderr: null, ...done };
}

export default defineModule({
  name: 'sysvinit',
  summary: 'Starts, stops or enables a service that has a script in /etc/init.d.',
  testedWith: 'init scripts and update-rc.d; not chkconfig',
  notes: [
    '`reloaded` uses the `reload` of a script that has one, and otherwise stops and starts it.',
  ],
  options: {
    name: { type: 'str', required: true, aliases: ['service'], doc: "The script's name." },
    ...STATE_OPTIONS,
    ...SCRIPT_OPTIONS,
    runlevels: {
      type: 'list',
      doc: "The runlevels that `enabled` is about. Default: the script's own.",
    },
    sleep: {
      type: 'int',
      default: 1,
      doc: 'The seconds between the stop and the start of a restart.',
    },
    daemonize: { type: 'bool', default: false, doc: 'Run the script in a session of its own.' },
  },
  rules: { requiredOneOf: [['state', 'enabled']] },
  returns: {
    name: 'As given.',
    status:
      'Under `enabled` and under the state: ' +
      '`changed`, and the `rc`, `stdout` and `stderr` of the program.',
  },
  traits: { changesUnprompted: stateIs('restarted', 'reloaded') },
  async *plan(options, task) {
    const { name, state, enabled } = options;
    if (!hasInitScript(name)) throw missingService(name);
    const script = `${INIT_SCRIPTS}/${name}`;
    const status: Record<string, Fields> = {};
    if (enabled !== undefined)
      status.enabled = outcome(yield* setEnabled(task, name, enabled, options.runlevels));
    if (state !== undefined) {
      const command = options.daemonize ? ['setsid', script] : [script];
      const reloadByRestart = !/(?<![\w-])reload["']?\s*[|)]/.test(readText(script) ?? '');
      status[state] = outcome(
        yield* controlScript(task, { ...options, state, command, reloadByRestart }),
      );
    }
    return { name, status };
  },
});
