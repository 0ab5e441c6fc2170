import { dirname, join } from 'node:path';
import { readText, statOf } from '../host/files.ts';
import { expandGlob } from '../host/glob.ts';
import { expandHome } from '../host/paths.ts';
import { findProgram, isExecutable } from '../host/programs.ts';
import { KedgeError } from '../values/errors.ts';

export interface AnsibleInstallation {
  /** The folder that holds the `ansible` package. */
  packages: string;
  /** The interpreter of its virtual environment, if it has one. */
  python: string | undefined;
}

const PACKAGE_FOLDERS = [
  '~/.local/lib/python3*/site-packages',
  '/usr/local/lib/python3*/*-packages',
  '/usr/lib/python3*/*-packages',
  '/usr/lib64/python3*/site-packages',
];

/** The host's Python. It is sought each time, since an earlier task may have installed it. */
export function findPython(): string | undefined {
  return isExecutable('/usr/bin/python3') ? '/usr/bin/python3' : findProgram('python3');
}

/** The interpreter of the `ansible-doc` on the PATH, as pipx and virtual environments leave it. */
function environmentPython(): string | undefined {
  const program = findProgram('ansible-doc');
  const isScript = program !== undefined && (statOf(program)?.size ?? 0) < 100_000;
  const python = isScript
    ? /^#!(\/\S+\/python[\d.]*)\s/.exec(readText(program) ?? '')?.[1]
    : undefined;
  return python?.startsWith('/usr/bin/') ? undefined : python;
}

let found: AnsibleInstallation | undefined;

/**
 * The host's ansible-core, found without starting Python. Until there is one, it is sought each
 * time.
 */
export function findAnsible(): AnsibleInstallation | undefined {
  return (found ??= seekAnsible());
}

function seekAnsible(): AnsibleInstallation | undefined {
  const python = environmentPython();
  const own =
    python === undefined ? [] : expandGlob(join(dirname(python), '../lib/python3*/site-packages'));
  const listed = (process.env.PYTHONPATH ?? '').split(':').filter(Boolean);
  const folders = [
    ...listed,
    ...own,
    ...PACKAGE_FOLDERS.flatMap((pattern) => expandGlob(expandHome(pattern))),
  ];
  const packages = folders.find((folder) => statOf(join(folder, 'ansible/module_utils/basic.py')));
  return packages === undefined
    ? undefined
    : { packages, python: own.includes(packages) ? python : undefined };
}

/**
 * @param user what needs it, such as "The module 'lvol'"
 * @param isEarly it is needed before the first task
 */
export function missingRequirement(
  user: string,
  what: 'python3' | 'ansible-core',
  isEarly = false,
): KedgeError {
  return new KedgeError(
    `${user} is written in Python and needs ${what}, which this host does not have`,
    {
      hint:
        `Install the package ${what}. ` +
        `${isEarly ? 'It must be there before the run.' : 'An earlier task may do that.'}`,
    },
  );
}
