import type { Options, OptionValues } from '../../kit/options.ts';
import { PIPX_PROGRAM_OPTIONS } from './pipx-program.ts';

export const PIPX_OPTIONS = {
  name: {
    type: 'str',
    doc: 'The application. To install, it may have a range of versions: `tox<4`.',
  },
  state: {
    type: 'str',
    default: 'install',
    choices: [
      'present',
      'absent',
      'latest',
      'install',
      'install_all',
      'uninstall',
      'uninstall_all',
      'inject',
      'uninject',
      'upgrade',
      'upgrade_shared',
      'upgrade_all',
      'reinstall',
      'reinstall_all',
      'pin',
      'unpin',
    ],
    doc:
      "pipx's command. `present` is `install`, `absent` is `uninstall`, " +
      'and `latest` installs or upgrades.',
  },
  source: { type: 'str', doc: 'What to install it from: a requirement, a path or a URL.' },
  inject_packages: { type: 'list', doc: 'The packages for `inject` and `uninject`.' },
  install_apps: { type: 'bool', default: false, doc: 'Exposes the commands of injected packages.' },
  install_deps: { type: 'bool', default: false, doc: 'Exposes the commands of dependencies.' },
  include_injected: { type: 'bool', default: false, doc: 'Upgrades injected packages too.' },
  force: { type: 'bool', default: false, doc: 'Installs or injects again, on every run.' },
  index_url: { type: 'str', doc: 'The package index.' },
  python: { type: 'str', doc: 'The Python for a new environment.' },
  system_site_packages: {
    type: 'bool',
    default: false,
    doc: "Lets the application see the system's packages.",
  },
  editable: { type: 'bool', default: false, doc: 'Installs a project in editable mode.' },
  pip_args: { type: 'str', doc: 'More arguments for pip.' },
  suffix: { type: 'str', doc: 'An ending for the names of the environment and its commands.' },
  spec_metadata: {
    type: 'path',
    doc: 'For `install_all`, a file with the output of `pipx list --json`.',
  },
  ...PIPX_PROGRAM_OPTIONS,
} as const satisfies Options;

export type PipxOptions = OptionValues<typeof PIPX_OPTIONS>;
