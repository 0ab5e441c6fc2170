import { lstatOf } from '../../host/files.ts';
import { runCommand } from '../kit/commands.ts';
import { defineModule } from '../kit/module.ts';
import { stateIs } from '../kit/traits.ts';
import { controlScript, hasInitScript } from './support/init-script.ts';
import { missingService, SCRIPT_OPTIONS, STATE_OPTIONS } from './support/service-options.ts';
import { undoScriptEnabling } from './support/service-undo.ts';

export default defineModule({
  name: 'openrc',
  summary: 'Starts, stops or enables an OpenRC service.',
  testedWith: 'OpenRC',
  notes: ['Ansible has no module of this name: write `service`, which passes on to it.'],
  options: {
    name: { type: 'str', required: true, doc: "The service's name." },
    ...STATE_OPTIONS,
    ...SCRIPT_OPTIONS,
    runlevel: { type: 'str', default: 'default', doc: 'The runlevel that `enabled` is about.' },
    sleep: {
      type: 'int',
      doc: 'Restart by stopping and starting, with this many seconds between.',
    },
  },
  rules: { requiredOneOf: [['state', 'enabled']] },
  returns: { 'name, enabled': 'As given.', state: '`started` or `stopped`.' },
  traits: { changesUnprompted: stateIs('restarted', 'reloaded') },
  async *plan(options, task) {
    const { name, state, enabled, runlevel } = options;
    if (!hasInitScript(name)) throw missingService(name);
    if (
      enabled !== undefined &&
      enabled !== (lstatOf(`/etc/runlevels/${runlevel}/${name}`) !== undefined)
    ) {
      const description = `${enabled ? 'enable' : 'disable'} ${name}`;
      const undo = undoScriptEnabling(name, [
        'rc-update',
        enabled ? 'delete' : 'add',
        name,
        runlevel,
      ]);
      yield* runCommand(task, ['rc-update', enabled ? 'add' : 'delete', name, runlevel], {
        description,
        undo,
      });
    }
    if (state === undefined) return { name, enabled };
    yield* controlScript(task, { ...options, state, command: ['rc-service', name] });
    return { name, enabled, state: state === 'stopped' ? state : 'started' };
  },
});
