import { systemdIsRunning } from '../../facts/managers.ts';
import { exists, namesIn, words } from '../../facts/read.ts';
import { Dict } from '../../values/dict.ts';
import { toDict } from '../../values/convert.ts';
import { programFailure } from '../kit/commands.ts';
import { defineModule } from '../kit/module.ts';
import type { Task } from '../kit/task.ts';
import { hasInitScript, INIT_SCRIPTS } from './support/init-script.ts';

type Service = { name: string; state: string; status?: string; source: string };

const NOT_SERVICES =
  /^(README|skeleton|functions|rc|rcS|halt|killall|reboot|single)$|\.(dpkg-\w+|rpm\w+)$/;
const STATUS_TIMEOUT_MS = 30_000;

async function rowsOf(task: Task, argv: string[]): Promise<string[][]> {
  const done = await task.probe(argv);
  if (done.rc !== 0) throw programFailure(`Could not run ${argv.slice(0, 2).join(' ')}`, done);
  return done.stdout.split('\n').filter(Boolean).map(words);
}

async function systemdServices(task: Task): Promise<Service[]> {
  const list = (verb: string): Promise<string[][]> =>
    rowsOf(task, [
      'systemctl',
      verb,
      '--type=service',
      '--all',
      '--plain',
      '--no-legend',
      '--full',
    ]);
  const [units, files] = await Promise.all([list('list-units'), list('list-unit-files')]);
  const enablement = new Map(files.map(([name = '', status = '']) => [name, status]));
  const loaded = units.map(([name = '', load = '', active = '', sub]) => {
    const trouble = [load, active].find((word) => ['not-found', 'masked', 'failed'].includes(word));
    const status = trouble ?? enablement.get(name) ?? active;
    return { name, state: sub === 'running' ? 'running' : 'stopped', status, source: 'systemd' };
  });
  const others = [...enablement.keys()].filter(
    (name) => !loaded.some((service) => service.name === name),
  );
  // An alias is as active as its unit. A template is not a unit at all.
  const askable = others.filter((name) => !name.includes('@.'));
  const states =
    askable.length > 0
      ? words((await task.probe(['systemctl', 'is-active', '--', ...askable])).stdout)
      : [];
  const describe = (name: string): Service => {
    return {
      name,
      state: states[askable.indexOf(name)] ?? 'unknown',
      status: enablement.get(name),
      source: 'systemd',
    };
  };
  return [...loaded, ...others.map(describe)];
}

function scriptServices(task: Task): Promise<Service[]> {
  const names = namesIn(INIT_SCRIPTS).filter(
    (name) => hasInitScript(name) && !NOT_SERVICES.test(name),
  );
  const describe = async (name: string): Promise<Service> => {
    const done = await task.probe([`${INIT_SCRIPTS}/${name}`, 'status'], {
      cwd: '/',
      timeoutMs: STATUS_TIMEOUT_MS,
    });
    const running = done.rc === 0 && !/usage:/i.test(done.stdout + done.stderr);
    return { name, state: running ? 'running' : 'stopped', source: 'sysv' };
  };
  return Promise.all(names.map(describe));
}

async function openrcServices(task: Task): Promise<(Service & { runlevels: string[] })[]> {
  const { stdout } = await task.probe(['rc-status', '--nocolor', '--servicelist']);
  const levels = namesIn('/etc/runlevels');
  return Array.from(stdout.matchAll(/^ *(\S+) +\[ *(\w+)/gm), ([, name = '', state = '']) => {
    const runlevels = levels.filter((level) => exists(`/etc/runlevels/${level}/${name}`));
    return { name, state, runlevels, source: 'openrc' };
  });
}

export default defineModule({
  name: 'service_facts',
  summary:
    'Sets the fact `services`: every service of systemd, OpenRC and /etc/init.d, with its state.',
  testedWith: 'systemd, init scripts, OpenRC',
  options: {},
  returns: {
    ansible_facts:
      "`services`: by name, each one's `name`, `state`, `source`, and its `status` or `runlevels`.",
  },
  traits: { informs: true },
  async plan(_options, task) {
    const scripts =
      task.findProgram('rc-status') === undefined ? scriptServices(task) : openrcServices(task);
    const services = (
      await Promise.all([scripts, systemdIsRunning() ? systemdServices(task) : []])
    ).flat();
    if (services.length === 0) return { skipped: true, msg: 'Failed to find any services.' };
    return {
      ansible_facts: {
        services: new Dict(services.map((service) => [service.name, toDict(service)])),
      },
    };
  },
});
