import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { loadSettings } from '../../agent/settings/settings.ts';
import { readState } from '../../agent/converge/state.ts';
import '../source/support.ts';
import { makeHost, playbook, WRITE } from '../support/agent.ts';
import { makeRepository, type Edits } from '../support/git.ts';
import { bundle } from '../support/kedge.ts';
import { parseLines } from '../support/sink.ts';

/** The files of a site that writes this text to the host's `motd`. */
export const saying = (text: string) => ({ 'local.yml': playbook([WRITE(text)]) });

/** A repository, and a host whose settings name it. */
export function makePair(files: Edits, settings = {}) {
  const site = makeRepository(files);
  const host = makeHost({ repo: site.path, sinks: [{ type: 'file', path: 'events' }], ...settings });
  return {
    site,
    host,
    state: () => readState(loadSettings(host.config)),
    events: (kind: string) => parseLines(host.read('events') ?? '').filter(({ event }) => event === kind),
    /** Pulls, and checks the exit code. Gives all that was printed. */
    pull: async (exitCode: number, ...args: string[]) => {
      const { status, output } = await host.kedge('pull', ...args);
      assert.equal(status, exitCode, output);
      return output;
    },
    startPull: (...args: string[]) => {
      const child = spawn(process.execPath, [bundle, 'pull', '--config', host.config, ...args]);
      const started = { child, output: '', exited: once(child, 'exit').then(([code]) => code) };
      for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (started.output += text));
      return started;
    },
  };
}
