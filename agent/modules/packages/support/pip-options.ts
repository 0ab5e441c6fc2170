import type { Options, OptionValues } from '../../kit/options.ts';

export const PIP_OPTIONS = {
  name: {
    type: 'list',
    doc: 'Requirements, as pip spells them: names with or without versions, paths, URLs.',
  },
  version: { type: 'str', doc: 'The version, for a single name.' },
  requirements: { type: 'str', doc: 'A requirements file on the host.' },
  state: {
    type: 'str',
    default: 'present',
    choices: ['absent', 'forcereinstall', 'latest', 'present'],
    doc: '`latest` upgrades. `forcereinstall` installs again what is there.',
  },
  virtualenv: { type: 'path', doc: 'The virtual environment to use. It is made if it is missing.' },
  virtualenv_command: {
    type: 'path',
    default: 'virtualenv',
    doc: 'The command that makes it, such as `python3 -m venv`.',
  },
  virtualenv_python: { type: 'str', doc: 'The Python that `virtualenv` puts in it.' },
  virtualenv_site_packages: {
    type: 'bool',
    default: false,
    doc: "A new environment sees the system's packages.",
  },
  executable: { type: 'path', doc: "The pip program. Default: that of the host's Python." },
  editable: { type: 'bool', default: false, doc: 'Installs with `--editable`.' },
  extra_args: { type: 'str', doc: 'More arguments for pip.' },
  chdir: { type: 'path', doc: 'The folder to run pip in.' },
  umask: { type: 'mode', doc: 'The umask under which pip runs.' },
  break_system_packages: {
    type: 'bool',
    default: false,
    doc: 'Installs into a Python that the system manages.',
  },
} as const satisfies Options;

export type PipOptions = OptionValues<typeof PIP_OPTIONS> & { python: string };
