// Runs the real agent on a sample repository, tells what it reports, and checks that it is what was
// promised.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { internalCommand } from '../../host/programs.ts';
import type { ReportEvent, RunStatus } from '../../report/event.ts';
import { eventLines } from '../../report/history-text.ts';
import { shortCommit } from '../../report/text.ts';
import { KedgeError } from '../../values/errors.ts';
import { showFleet } from './fleet.ts';
import { commitPort, makeSampleRepository } from './sample-repository.ts';

const DEADLINE_MS = 60_000;

function say(step: string): void {
  process.stdout.write(`\n== ${step}\n`);
}

function writeSettings(folder: string): string {
  const file = join(folder, 'kedge.yml');
  const lines = [
    'repo: site',
    'inventory: localhost,',
    `extra_vars: {app_dir: ${JSON.stringify(join(folder, 'app'))}}`,
    'poll: 200ms',
    'converge: 2s',
    'splay: 0s',
    'watch: true',
    'state_dir: state',
    'checkout: checkout',
  ];
  writeFileSync(file, `${lines.join('\n')}\n`);
  return file;
}

/** Prints events up to the end of the next run of a commit, which must have ended as expected. */
async function showRun(
  lines: AsyncIterator<string>,
  commit: string,
  expected: RunStatus,
): Promise<void> {
  for (let line = await lines.next(); !line.done; line = await lines.next()) {
    const event = JSON.parse(line.value) as ReportEvent;
    process.stdout.write(eventLines([event]));
    if (event.event === 'fetch_failed' || event.event === 'commit_refused') break;
    if (event.event !== 'run_end' || event.commit !== commit) continue;
    if (event.status === expected) return;
    break;
  }
  throw new KedgeError(
    `The demo failed: commit ${shortCommit(commit)} should have had a run that ended ${expected}`,
  );
}

async function showOneHost(folder: string): Promise<void> {
  const site = join(folder, 'site');
  const showFile = (): boolean =>
    process.stdout.write(
      `app.conf now says: ${readFileSync(join(folder, 'app/app.conf'), 'utf8')}`,
    );
  const first = await makeSampleRepository(site);
  say(
    `A sample repository is in ${site}. ` +
      `The agent starts, and applies commit ${shortCommit(first)}.`,
  );
  const [node = '', bundle = ''] = internalCommand('');
  const args = [bundle, 'agent', '--config', writeSettings(folder)];
  const agent = spawn(node, args, { stdio: ['ignore', 'pipe', 'pipe'], timeout: DEADLINE_MS });
  const remarks = text(agent.stderr);
  const ended = once(agent, 'exit');
  const lines = createInterface(agent.stdout)[Symbol.asyncIterator]();
  try {
    await showRun(lines, first, 'changed');
    showFile();
    const second = await commitPort(site, 9090);
    say(
      `Commit ${shortCommit(second)} moves the service to port 9090. ` +
        'The agent sees it at its next poll.',
    );
    await showRun(lines, second, 'changed');
    showFile();
    say('Someone edits app.conf by hand. The agent puts it back at once, and runs its handler.');
    writeFileSync(join(folder, 'app/app.conf'), 'port = 1234\n');
    await showRun(lines, second, 'changed');
    showFile();
    say('No new commit. The next timed run checks every task again, and finds nothing to do.');
    await showRun(lines, second, 'ok');
  } catch (error) {
    agent.kill();
    process.stderr.write(await remarks);
    throw error;
  } finally {
    agent.kill();
    await ended;
  }
}

export async function runDemo(folder: string): Promise<void> {
  await showOneHost(folder);
  await showFleet(folder, say);
}
