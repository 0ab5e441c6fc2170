import { DEFAULT_TIMEOUT_SECONDS } from '../../facts/gather.ts';
import { readDeviceLinks } from '../../facts/hardware/devices.ts';
import { prepareSizes, TIMED_OUT, uuidOf, type Mount } from '../../facts/hardware/mounts.ts';
import { peekLines } from '../../facts/read.ts';
import { realPath } from '../../host/files.ts';
import type { Fields } from '../../values/convert.ts';
import { matchesGlob } from '../../values/glob.ts';
import { programFailure } from '../kit/commands.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { defineModule } from '../kit/module.ts';
import type { Task } from '../kit/task.ts';
import { parseFstabLine } from './support/fstab.ts';

const DYNAMIC = ['/etc/mtab', '/proc/mounts'];
const STATIC = ['/etc/fstab'];
const GROUPS: Record<string, string[] | undefined> = {
  all: [...DYNAMIC, ...STATIC],
  dynamic: DYNAMIC,
  static: STATIC,
};

type Listed = Mount & {
  dump?: number;
  passno?: number;
  ansible_context: { source: string; source_data: string };
};

function mountsInFile(source: string): Listed[] {
  return peekLines(source).flatMap((line) => {
    const entry = parseFstabLine(line);
    if (!entry) return [];
    const { src: device, path: mount, fstype, opts: options } = entry;
    const numbers = { dump: Number(entry.dump), passno: Number(entry.passno) };
    return {
      device,
      mount,
      fstype,
      options,
      ...numbers,
      ansible_context: { source, source_data: line },
    };
  });
}

async function mountsFromProgram(
  task: Task,
  program: string,
  timeoutMs: number,
): Promise<Listed[]> {
  const done = await task.probe([program], { timeoutMs });
  if (done.rc !== 0) throw programFailure(`Failed to execute ${program}`, done);
  return Array.from(done.stdout.matchAll(/^(.+?) on (.+) type (\S+) \((.*)\)$/gm), (match) => {
    const [line, device = '', mount = '', fstype = '', options = ''] = match;
    return {
      device,
      mount,
      fstype,
      options,
      ansible_context: { source: 'mount', source_data: line },
    };
  });
}

/** /etc/mtab is usually a link to /proc/mounts, and is read once. */
function distinctSources(sources: readonly string[]): string[] {
  const all = sources.flatMap((source) => GROUPS[source] ?? source);
  const real = all.map((source) => (source === 'mount' ? source : realPath(source)));
  return all.filter((_, at) => real.indexOf(real[at] ?? '') === at);
}

export default defineModule({
  name: 'mount_facts',
  summary: 'Sets the fact `mount_points`: what is mounted or listed in fstab, with its size.',
  options: {
    devices: {
      type: 'list',
      doc: 'Shell patterns. Only mounts whose device matches one are returned.',
    },
    fstypes: { type: 'list', doc: 'Shell patterns for the type of file system.' },
    sources: {
      type: 'list',
      default: ['all'],
      doc:
        'Files to read, `mount` for the program, or `dynamic`, ' +
        '`static` or `all` for the usual files.',
    },
    mount_binary: { type: 'str', default: 'mount', doc: 'The program for the source `mount`.' },
    timeout: {
      type: 'float',
      doc: `The seconds to wait for each remote mount. Default: ${DEFAULT_TIMEOUT_SECONDS}.`,
    },
    on_timeout: {
      type: 'str',
      default: 'error',
      choices: ['error', 'warn', 'ignore'],
      doc: 'What to do then.',
    },
    include_aggregate_mounts: {
      type: 'bool',
      doc: 'Also list every entry, where one place has several.',
    },
  },
  returns: {
    ansible_facts:
      '`mount_points`, by path, each from the first source that has it; and `aggregate_mounts`.',
  },
  traits: { informs: true },
  async plan({ devices, fstypes, sources, timeout = DEFAULT_TIMEOUT_SECONDS, ...options }, task) {
    if (timeout <= 0)
      throw new ModuleFailure(
        `argument 'timeout' must be a positive number or null, not ${timeout}`,
      );
    const timeoutMs = Math.ceil(timeout * 1000);
    const listed: Listed[] = [];
    for (const source of distinctSources(sources)) {
      listed.push(
        ...(source === 'mount'
          ? await mountsFromProgram(task, options.mount_binary, timeoutMs)
          : mountsInFile(source)),
      );
    }
    const fits = (text: string, patterns = ['*']): boolean =>
      patterns.some((pattern) => matchesGlob(text, pattern));
    const links = readDeviceLinks();
    const describe = (entry: Listed): Fields => {
      const { note, ...sizes } = prepareSizes(entry, { env: task.env, timeoutMs })();
      const late = `Timed out getting the size of ${entry.mount}`;
      if (note === TIMED_OUT && options.on_timeout === 'error') throw new ModuleFailure(late);
      if (note === TIMED_OUT && options.on_timeout === 'warn') task.warn(late);
      return {
        ...entry,
        ...sizes,
        uuid: /^UUID=(.*)/.exec(entry.device)?.[1] ?? uuidOf(entry.device, links) ?? null,
      };
    };
    const chosen = listed.filter(
      ({ device, fstype }) => fits(device, devices) && fits(fstype, fstypes),
    );
    const described = chosen.map(describe);
    const points: Record<string, Fields | undefined> = {};
    chosen.forEach(({ mount }, at) => (points[mount] ??= described[at]));
    const places = new Set(
      chosen.map(({ mount, ansible_context }) => `${ansible_context.source} ${mount}`),
    );
    if (options.include_aggregate_mounts === undefined && places.size < chosen.length) {
      task.warn(
        'Some places have several mounts. ' +
          "Set 'include_aggregate_mounts' to list them all, or to false.",
      );
    }
    return {
      ansible_facts: {
        mount_points: points,
        aggregate_mounts: options.include_aggregate_mounts ? described : [],
      },
    };
  },
});
