import { defineModule, type Plan, type SyncPlan } from '../kit/module.ts';
import { PIPX_OPTIONS, type PipxOptions } from './support/pipx-options.ts';
import { applicationFields, Pipx, type Applications } from './support/pipx-program.ts';
import { PipxStates } from './support/pipx-states.ts';

const PLANS: Record<PipxOptions['state'], (states: PipxStates) => Plan | SyncPlan> = {
  present: (states) => states.install(),
  install: (states) => states.install(),
  install_all: (states) => states.installAll(),
  latest: (states) => states.latest(),
  absent: (states) => states.uninstall(),
  uninstall: (states) => states.uninstall(),
  uninstall_all: (states) => states.uninstallAll(),
  inject: (states) => states.inject(),
  uninject: (states) => states.uninject(),
  upgrade: (states) => states.upgrade(),
  upgrade_all: (states) => states.upgradeAll(),
  upgrade_shared: (states) => states.upgradeShared(),
  reinstall: (states) => states.reinstall(),
  reinstall_all: (states) => states.reinstallAll(),
  pin: (states) => states.setPin('pin'),
  unpin: (states) => states.setPin('unpin'),
};

const NEED_NAME = [
  'present',
  'install',
  'latest',
  'absent',
  'uninstall',
  'upgrade',
  'reinstall',
  'pin',
  'unpin',
];

/** The listing does not show what these do. */
function actsUnseen({ state, force }: PipxOptions): boolean {
  return force || ['reinstall', 'reinstall_all', 'upgrade_shared'].includes(state);
}

const describe = ({ sound, broken }: Applications): string => JSON.stringify([[...sound], broken]);

export default defineModule({
  name: 'pipx',
  collection: 'community.general',
  summary: 'Installs Python applications, each in an environment of its own.',
  notes: [
    'It works with any pipx that has the command which a state needs. Ansible asks for 1.7.',
    'Check mode asks pip whether there is a newer version. ' +
      'For an application from a path or a URL it predicts one.',
    '`force`, `reinstall`, `reinstall_all` and `upgrade_shared` are `changed` on every run.',
    'As in Ansible, `source` counts only while the application is not installed. ' +
      'A range of versions in `name` is kept to.',
    'An environment whose Python has gone fails the task, and is not taken for installed.',
  ],
  testedWith: 'pipx 1.1 and 1.7',
  options: PIPX_OPTIONS,
  rules: {
    requiredIf: [
      ...NEED_NAME.map((state) => ['state', state, ['name']] as const),
      ['state', 'install_all', ['spec_metadata']],
      ['state', 'inject', ['name', 'inject_packages']],
      ['state', 'uninject', ['name', 'inject_packages']],
    ],
    requiredBy: { suffix: ['name'] },
  },
  returns: {
    application: 'By name, the `version`, `pinned` and `injected` of the application, or of all.',
    'cmd, stdout, stderr': 'Of the command that changed something.',
    version: "pipx's version.",
  },
  traits: {
    changesUnprompted: (options) => actsUnseen(options) || /^(latest|upgrade)/.test(options.state),
  },
  async *plan(options, task) {
    const pipx = new Pipx(task, options);
    const [before, version] = await Promise.all([pipx.list(), pipx.version()]);
    const states = new PipxStates(pipx, options, before);
    yield* PLANS[options.state](states);
    const { lastRun: ran } = pipx;
    const after = ran && !task.checkMode ? await pipx.list() : before;
    const shown = [...after.sound].filter(([name]) => !options.name || name === states.environment);
    const isSure = task.checkMode || actsUnseen(options);
    return {
      changed: ran !== undefined && (isSure || describe(after) !== describe(before)),
      name: options.name,
      application: Object.fromEntries(
        shown.map(([name, each]) => [name, applicationFields(name, each)]),
      ),
      version,
      cmd: ran?.cmd,
      stdout: ran?.stdout,
      stderr: ran?.stderr,
    };
  },
});
