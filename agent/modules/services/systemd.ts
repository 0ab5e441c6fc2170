import { ModuleFailure } from '../kit/failure.ts';
import { defineModule, type SyncPlan } from '../kit/module.ts';
import { stateIs } from '../kit/traits.ts';
import { actionFor, missingService, STATE_OPTIONS, type State } from './support/service-options.ts';
import { Systemctl } from './support/systemctl.ts';
import { withUnitType } from './support/unit-files.ts';
import { setEnabled, setMasked } from './support/unit-links.ts';
import { Unit } from './support/unit.ts';

const RUNNING = ['active', 'activating', 'reloading', 'refreshing'];

/**
 * Disabling a unit removes its aliases, and a task that names one must still find it the next time.
 */
async function findUnit(
  systemctl: Systemctl,
  name: string,
  enabled: boolean | undefined,
): Promise<Unit> {
  const unit = await Unit.inspect(systemctl, name);
  const claimant =
    enabled === false && !unit.exists ? unit.files.claimantOf(withUnitType(name)) : undefined;
  return claimant === undefined ? unit : Unit.inspect(systemctl, claimant);
}

function* refreshManager(systemctl: Systemctl, verb: 'daemon-reload' | 'daemon-reexec'): SyncPlan {
  if (systemctl.scope !== 'global') return yield* systemctl.change(verb);
  systemctl.task.warn(
    `${verb} was left out: the scope global has no manager. ` +
      `Each user's reads the files at its start.`,
  );
}

function* setState(unit: Unit, state: State): SyncPlan<boolean> {
  const { systemctl } = unit;
  const { task } = systemctl;
  const current = unit.activeState;
  if (current === undefined) {
    task.warn(
      'Target is a chroot or systemd is offline. No service can be started or stopped here.',
    );
    return false;
  }
  const action = actionFor(
    state,
    RUNNING.includes(current) || (state === 'stopped' && current === 'deactivating'),
  );
  if (action === undefined) {
    if (unit.status.SubState === 'auto-restart')
      task.warn(`${unit.id} has ended, and is waiting to be restarted.`);
    return false;
  }
  // The alias that it was named by may just have been disabled.
  yield* systemctl.change(
    action,
    unit.id === withUnitType(unit.name) ? unit.name : unit.id,
    unit.status,
  );
  unit.plan({ active: action !== 'stop' });
  return true;
}

export default defineModule({
  name: 'systemd',
  summary: 'Starts, stops, enables or masks a systemd unit. `systemd_service` is the same module.',
  testedWith: 'systemd',
  notes: [
    'A unit with no [Install] section is `ok` whatever `enabled` says; `enabled: false` warns.',
    '`enabled: true` wants every link that the [Install] section names, ' +
      'and one that outlives a reboot.',
    '`enabled: false` also removes the links of a masked unit. It and ' +
      '`masked: false` also undo `--runtime`.',
    'With `scope: global` there is no manager: ' +
      '`daemon_reload` only warns, and `state` is an error.',
    'A unit can be enabled through an alias, such as `sshd` for `ssh`.',
  ],
  options: {
    name: {
      type: 'str',
      aliases: ['service', 'unit'],
      doc: 'One unit. Without a suffix, it is a service.',
    },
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
    const flags = [
      ...(options.no_block ? ['--no-block'] : []),
      ...(options.force ? ['--force'] : []),
    ];
    const systemctl = new Systemctl(task, options.scope, flags);
    const glob = /[*?[]/.exec(name ?? '')?.[0];
    if (glob) {
      throw new ModuleFailure(
        'This module does not currently support using glob patterns, ' +
          `found '${glob}' in service name: ${name}`,
      );
    }
    if (state !== undefined && options.scope === 'global') {
      throw new ModuleFailure(
        "'state' needs a running manager, and the scope global has none. Use the scope user.",
      );
    }
    if (options.daemon_reload) yield* refreshManager(systemctl, 'daemon-reload');
    if (options.daemon_reexec) yield* refreshManager(systemctl, 'daemon-reexec');
    if (!name) return { changed: false, name: name ?? null, status: {} };
    let unit = await findUnit(systemctl, name, masked ? undefined : enabled);
    const { status } = unit;
    // systemctl can only disable a unit that is not masked yet.
    const disablesFirst = masked === true && enabled === false;
    let changed =
      disablesFirst && unit.exists && (yield* setEnabled(unit, false, { warns: false }));
    if (masked !== undefined && (yield* setMasked(unit, masked))) {
      changed = true;
      if (!masked && (enabled ?? state) !== undefined) unit = await Unit.inspect(systemctl, name);
    }
    if (enabled === undefined && state === undefined) return { changed, name, status };
    if (!unit.exists && !masked) throw missingService(name);
    if (enabled !== undefined && !disablesFirst)
      changed = (yield* setEnabled(unit, enabled)) || changed;
    if (state !== undefined) changed = (yield* setState(unit, state)) || changed;
    return {
      changed,
      name,
      status,
      enabled,
      state: state && (state === 'stopped' ? state : 'started'),
    };
  },
});
