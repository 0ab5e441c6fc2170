import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadSettings } from '../../agent/settings/settings.ts';
import { owedIn } from '../../agent/core/owed.ts';
import { allRecords } from '../../agent/settings/places.ts';
import { readState } from '../../agent/state/read-state.ts';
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
  const host = makeHost({
    repo: site.path,
    sinks: [{ type: 'file', path: 'events' }],
    ...settings,
  });
  return {
    site,
    host,
    state: () => {
      const state = readState(loadSettings(host.config));
      return { ...state, owed: owedIn(state.owed) };
    },
    /** Stands in for time that passes, or a boot. */
    editState: (edit: (stored: any) => void) => {
      const file = join(allRecords(join(host.out, 'state'))[0], 'state.json');
      const stored = JSON.parse(readFileSync(file, 'utf8'));
      edit(stored);
      writeFileSync(file, JSON.stringify(stored));
    },
    events: (kind: string) =>
      parseLines(host.read('events') ?? '').filter(({ event }) => event === kind),
    /** Pulls, and checks the exit code. Gives all that was printed. */
    pull: async (exitCode: number, ...args: string[]) => {
      const { status, output } = await host.kedge('pull', ...args);
      assert.equal(status, exitCode, output);
      return output;
    },
    startPull: (...args: string[]) => {
      const child = spawn(process.execPath, [bundle, 'pull', '--config', host.config, ...args]);
      const started = { child, output: '', exited: once(child, 'exit').then(([code]) => code) };
      for (const stream of [child.stdout, child.stderr])
        stream.on('data', (text) => (started.output += text));
      return started;
    },
  };
}
