import { ModuleFailure } from '../kit/failure.ts';
import { defineModule, type Plan } from '../kit/module.ts';
import { stateIs } from '../kit/traits.ts';
import { actionFor, missingService, STATE_OPTIONS, type State } from './support/service-options.ts';
import { Systemctl } from './support/systemctl.ts';
import { Unit } from './support/unit.ts';

const RUNNING = ['active', 'activating', 'reloading', 'refreshing'];

async function* setEnabled(systemctl: Systemctl, unit: Unit, name: string, enabled: boolean): Plan<boolean> {
  const current = await unit.enablement();
  if (current === 'fixed' && !enabled) {
    systemctl.task.warn(
      `${unit.id} has no [Install] section, so it cannot be disabled. Mask it to keep it from starting.`,
    );
  }
  if (current === 'fixed' || enabled === (current === 'enabled')) return false;
  // systemctl refuses to enable a unit by an alias.
  const isAlias = unit.id !== name && unit.id !== `${name}.service`;
  yield* systemctl.change(enabled ? 'enable' : 'disable', isAlias ? unit.id : name, unit.status);
  return true;
}

async function* setState(systemctl: Systemctl, unit: Unit, name: string, state: State): Plan<boolean> {
  const { task } = systemctl;
  const current = unit.activeState;
  if (current === undefined) {
    task.warn('Target is a chroot or systemd is offline. No service can be started or stopped here.');
    return false;
  }
  const action = actionFor(state, RUNNING.includes(current) || (state === 'stopped' && current === 'deactivating'));
  if (action) yield* systemctl.change(action, name, unit.status);
  else if (unit.status.SubState === 'auto-restart') task.warn(`${unit.id} has ended, and is waiting to be restarted.`);
  return action !== undefined;
}

export default defineModule({
  name: 'systemd',
  summary: 'Starts, stops, enables or masks a systemd unit. `systemd_service` is the same module.',
  testedWith: 'systemd',
  notes: [
    'A unit with no [Install] section is `ok` whatever `enabled` says; `enabled: false` warns.',
    'A unit that is enabled only until the next boot does not count as enabled.',
    'A unit can be enabled through an alias, such as `sshd` for `ssh`.',
  ],
  options: {
    name: { type: 'str', aliases: ['service', 'unit'], doc: 'One unit. Without a suffix, it is a service.' },
    ...STATE_OPTIONS,
    masked: { type: 'bool', doc: 'Whether it is made impossible to start.' },
    daemon_reload: {
      type: 'bool',
      default: false,
      aliases: ['daemon-reload'],
      doc: 'First have systemd read its files again. That does not count as a change.',
    },
    daemon_reexec: {
      type: 'bool',
      default: false,
      aliases: ['daemon-reexec'],
      doc: 'First have systemd execute itself again. That does not count as a change.',
    },
    scope: {
      type: 'str',
      default: 'system',
      choices: ['system', 'user', 'global'],
      doc: "The system's units, those of the task's user, or those of all users.",
    },
    force: { type: 'bool', doc: 'Replace links that are in the way.' },
    no_block: { type: 'bool', default: false, doc: 'Do not wait for the unit to start or stop.' },
  },
  rules: { requiredBy: { state: ['name'], enabled: ['name'], masked: ['name'] } },
  returns: {
    status: 'What `systemctl show` said before the change.',
    'name, enabled': 'As given.',
    state: '`started` or `stopped`.',
  },
  traits: { changesUnprompted: stateIs('restarted', 'reloaded') },
  async *plan({ name, state, enabled, masked, ...options }, task) {
    const flags = [...(options.no_block ? ['--no-block'] : []), ...(options.force ? ['--force'] : [])];
    const systemctl = new Systemctl(task, options.scope, flags);
    const glob = /[*?[]/.exec(name ?? '')?.[0];
    if (glob) {
      throw new ModuleFailure(
        `This module does not currently support using glob patterns, found '${glob}' in service name: ${name}`,
      );
    }
    if (options.daemon_reload) yield* systemctl.change('daemon-reload');
    if (options.daemon_reexec) yield* systemctl.change('daemon-reexec');
    if (!name) return { changed: false, name: name ?? null, status: {} };
    let unit = await Unit.inspect(systemctl, name);
    const { status } = unit;
    let changed = masked !== undefined && unit.needsMasking(masked);
    if (changed) yield* systemctl.change(masked ? 'mask' : 'unmask', name);
    if (enabled === undefined && state === undefined) return { changed, name, status };
    if (changed) unit = await Unit.inspect(systemctl, name);
    if (!unit.exists) throw missingService(name);
    if (enabled !== undefined) changed = (yield* setEnabled(systemctl, unit, name, enabled)) || changed;
    if (state !== undefined) changed = (yield* setState(systemctl, unit, name, state)) || changed;
    return { changed, name, status, enabled, state: state && (state === 'stopped' ? state : 'started') };
  },
});
