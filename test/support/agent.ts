// A host in a scratch folder, with the real agent running on it.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { nodeFlagsFor } from '../../agent/daemon/node-flags.ts';
import { bundle, kedge, scratch } from './kedge.ts';
import { parseLines } from './sink.ts';
import { until } from './until.ts';

/** A playbook of one play for this machine. Its tasks may use `out`, a folder of the host. */
export function playbook(tasks: object[], handlers: object[] = []) {
  return JSON.stringify([{ hosts: 'localhost', gather_facts: false, tasks, handlers }]);
}

export function startAgent(args: string[], env = {}) {
  const flags = nodeFlagsFor(process.versions.node);
  const child = spawn(process.execPath, [...flags, bundle, 'agent', ...args], {
    env: { ...process.env, ...env },
  });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'])
    child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  const agent = {
    pid: child.pid,
    output,
    exited: once(child, 'exit').then(([code]) => code as number | null),
    signal: (signal: NodeJS.Signals) => child.kill(signal),
    events: (kind?: string) =>
      parseLines(output.stdout).filter(({ event }) => kind === undefined || event === kind),
    until: <Found>(probe: () => Found) => until(probe, () => output.stdout + output.stderr),
    /** Waits for the run with this number, from 1. Gives its `run_end`, with its trigger and its tasks. */
    async run(number: number) {
      const end = await agent.until(() => agent.events('run_end')[number - 1]);
      const own = (kind: string) => agent.events(kind).filter(({ run }) => run === end.run);
      return { ...end, trigger: own('run_start')[0]?.trigger, tasks: own('task') };
    },
    origin: async () =>
      `http://${(await agent.until(() => /.*listening on (\S+)/s.exec(output.stderr)))[1]}`,
    async stop() {
      child.kill();
      return agent.exited;
    },
  };
  return agent;
}

export function makeHost(settings: object, files = {}) {
  const out = scratch(files);
  const config = join(out, 'kedge.yml');
  const base = {
    state_dir: 'state',
    checkout: 'checkout',
    poll: '100ms',
    splay: 0,
    extra_vars: { out },
  };
  const host = {
    out,
    config,
    configure: (changes = {}) =>
      writeFileSync(config, JSON.stringify({ ...base, ...settings, ...changes })),
    read: (name: string) =>
      existsSync(join(out, name)) ? readFileSync(join(out, name), 'utf8') : undefined,
    write: (name: string, text = '') => writeFileSync(join(out, name), text),
    kedge: (command: string, ...args: string[]) => kedge([command, '--config', config, ...args]),
    json: async (command: string, ...args: string[]) =>
      JSON.parse((await host.kedge(command, '--json', ...args)).stdout),
    /** The agent is stopped when the test ends. */
    start(t: { after(work: () => unknown): void }, env = {}) {
      const agent = startAgent(['--config', config], env);
      t.after(() => agent.stop());
      return agent;
    },
  };
  host.configure();
  return host;
}

export const WRITE = (content: string, more = {}) => ({
  name: 'Write',
  copy: { dest: '{{ out }}/motd', content },
  ...more,
});

/** A task that notes its start and end in `log`, and ends once the file `go` exists. */
export const GATE = {
  name: 'Wait at the gate',
  shell:
    'cd {{ out }}; echo $$ >pid; echo start >>log; while [ -e kedge.yml -a ! -e go ]; do sleep 0.02; done; echo end >>log',
};
