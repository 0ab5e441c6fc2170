import { findProgram } from '../host/programs.ts';
import { factDict, queryWith, type Collector, type Gathering } from './collector.ts';
import { words } from './read.ts';
import { once } from '../values/once.ts';

const CANDIDATES = [
  '/usr/bin/python3',
  '/usr/libexec/platform-python',
  'python3',
  '/usr/bin/python',
];
const SCRIPT = `import sys
try: import _ssl; ssl = 1
except ImportError: ssl = 0
kind = sys.implementation.name if sys.version_info[0] > 2 else sys.subversion[0]
print(" ".join(map(str, [kind, ssl] + list(sys.version_info))))`;

interface Python {
  executable: string;
  /** As `sys.version_info`. */
  version(): (string | number)[];
  type(): string | undefined;
  hasSsl(): boolean;
}

const found = new WeakMap<Gathering, Python | undefined>();

/**
 * The host's Python, if it has one. It is started only when something more than its path is wanted.
 */
export function findPython(gathering: Gathering): Python | undefined {
  if (found.has(gathering)) return found.get(gathering);
  const executable = CANDIDATES.reduce<string | undefined>(
    (path, name) => path ?? findProgram(name, gathering.env),
    undefined,
  );
  const query = executable === undefined ? undefined : queryWith(executable, gathering);
  const told = once(() => words(query?.('-E', '-S', '-c', SCRIPT) ?? ''));
  const python = executable && {
    executable,
    version: () =>
      told()
        .slice(2)
        .map((part) => (/^\d+$/.test(part) ? Number(part) : part)),
    type: () => told()[0],
    hasSsl: () => told()[1] === '1',
  };
  found.set(gathering, python || undefined);
  return python || undefined;
}

export const pythonFacts: Collector = {
  name: 'python',
  collect(gathering) {
    const python = findPython(gathering);
    if (!python) return {};
    return {
      python: factDict({
        version() {
          const [major, minor, micro, releaselevel, serial] = python.version();
          return { major, minor, micro, releaselevel, serial };
        },
        version_info: () => python.version(),
        executable: python.executable,
        has_sslcontext: () => python.hasSsl(),
        type: () => python.type(),
      }),
    };
  },
};
