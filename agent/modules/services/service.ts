import { serviceManager, systemdIsRunning } from '../../facts/managers.ts';
import { exists } from '../../facts/read.ts';
import { str } from '../../values/repr.ts';
import type { Controller } from '../kit/controller.ts';
import { defineControllerModule } from '../kit/module.ts';
import { SCRIPT_OPTIONS, STATE_OPTIONS } from './support/service-options.ts';

/** The options that mean nothing to each manager. */
const IGNORED: Record<string, readonly string[] | undefined> = {
  systemd: ['pattern', 'runlevel', 'sleep', 'arguments', 'args'],
  systemd_service: ['pattern', 'runlevel', 'sleep', 'arguments', 'args'],
  sysvinit: ['runlevel'],
  openrc: [],
};

function chooseModule(use: string, controller: Controller): string {
  const named = use.replace(/^ansible\.(builtin|legacy)\./, '');
  if (named !== 'auto' && named !== 'service') return named;
  const manager = str(controller.variable('ansible_service_mgr') ?? serviceManager());
  if (named === 'auto' && IGNORED[manager]) return manager;
  // Process 1 is no manager, as in a container.
  if (systemdIsRunning()) return 'systemd';
  return exists('/sbin/openrc') ? 'openrc' : 'sysvinit';
}

export default defineControllerModule({
  name: 'service',
  summary: "Starts, stops or enables a service, with the module for this host's manager.",
  testedWith: 'systemd, init scripts, OpenRC',
  notes: [
    'Any other option, such as `daemon_reload`, is passed on to that module. ' +
      'Upstart is not supported.',
  ],
  options: {
    name: { type: 'str', doc: "The service's name." },
    ...STATE_OPTIONS,
    ...SCRIPT_OPTIONS,
    runlevel: {
      type: 'str',
      default: 'default',
      doc: 'The OpenRC runlevel that `enabled` is about.',
    },
    sleep: {
      type: 'int',
      doc: 'The seconds between the stop and the start of a restart. Not for systemd.',
    },
    use: {
      type: 'str',
      default: 'auto',
      doc: 'The module to use: `systemd`, `sysvinit`, `openrc` or your own.',
    },
  },
  openOptions: true,
  returns: { 'name, state, enabled, status': "What the manager's module returns." },
  act({ use }, controller) {
    const module = chooseModule(use.toLowerCase(), controller);
    const args = controller.args.copy();
    args.delete('use');
    for (const option of IGNORED[module] ?? []) {
      if (args.delete(option))
        controller.warn(`Ignoring "${option}" as it is not used in "${module}"`);
    }
    return controller.runModule(module, args);
  },
});
