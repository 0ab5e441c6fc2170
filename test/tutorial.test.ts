// Types the commands of docs/tutorial.md into one shell, and compares what the page shows.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { bundle, root, scratch } from './support/kedge.ts';
import { needs } from './support/needs.ts';

interface Step {
  readonly command: string;
  /** The lines that the page shows under it. `...` stands for any number of lines. */
  readonly shown: string[];
}

const END_OF_STEP = /^end of step, with (\d+)$/;
/** A reader repeats these while the agent is still at work. */
const ONLY_LOOKS = /^(cat|kedge (status|show|why)) /;
const PATIENCE_MS = 60_000;

/** A block marked `sh` is one step. In one marked `console`, each `$` line starts a step. */
function stepsOf(page: string): Step[] {
  return [...page.matchAll(/^```(sh|console)\n([^]*?)^```/gm)].flatMap(([, kind, text]) => {
    if (kind === 'sh') return [{ command: text, shown: [] }];
    return text
      .split(/^\$ /m)
      .slice(1)
      .map((part) => part.trimEnd().split('\n'))
      .map(([command, ...shown]) => ({ command, shown }));
  });
}

/** Leaves out what differs from one run to the next. */
function withoutIds(line: string): string {
  return line
    .replace(/\b[0-9a-f]{8,40}\b/g, 'ID')
    .replace(/\d\d:\d\d:\d\d/g, 'TIME')
    .replace(/process \d+/g, 'process N')
    .trimEnd();
}

function matches(shown: string[], output: string[]): boolean {
  const [first, ...rest] = shown;
  if (first === undefined) return output.every((line) => line === '');
  if (first === '...') {
    return matches(rest, output) || (output.length > 0 && matches(shown, output.slice(1)));
  }
  const isSame = output.length > 0 && withoutIds(first) === withoutIds(output[0]);
  return isSame && matches(rest, output.slice(1));
}

function openShell(home: string) {
  const bin = scratch({ kedge: `#!/bin/sh\nexec "${process.execPath}" "${bundle}" "$@"\n` });
  writeFileSync(join(home, '.gitconfig'), '[user]\nname = Reader\nemail = reader@example.com\n');
  const env = {
    HOME: home,
    PATH: `${bin}:${process.env.PATH}`,
    KEDGE_CACHE_DIR: process.env.KEDGE_CACHE_DIR,
  };
  const shell = spawn('bash', { cwd: home, env, detached: true });
  const lines = createInterface({ input: shell.stdout })[Symbol.asyncIterator]();
  return {
    async type(command: string) {
      shell.stdin.write(`{ ${command}\n} 2>&1 </dev/null\necho "end of step, with $?"\n`);
      const output: string[] = [];
      for (let line = await lines.next(); !line.done; line = await lines.next()) {
        const end = END_OF_STEP.exec(line.value);
        if (end) return { output, status: Number(end[1]) };
        output.push(line.value);
      }
      throw new Error(`The shell ended in: ${command}`);
    },
    /** With the agent, if a step has failed before the one that stops it. */
    close: () => process.kill(-Number(shell.pid), 'SIGKILL'),
  };
}

test('the commands of the tutorial do what it shows', needs('git', 'bash'), async (context) => {
  const steps = stepsOf(readFileSync(join(root, 'docs/tutorial.md'), 'utf8'));
  assert.ok(steps.length > 15);
  const home = scratch();
  const shell = openShell(home);
  context.after(shell.close);
  for (const { command, shown } of steps) {
    const deadline = Date.now() + PATIENCE_MS;
    let { output, status } = await shell.type(command);
    while (!matches(shown, output) && ONLY_LOOKS.test(command) && Date.now() < deadline) {
      await sleep(100);
      ({ output, status } = await shell.type(command));
    }
    assert.ok(matches(shown, output), `$ ${command}\n${output.join('\n')}`);
    if (shown.length === 0) assert.equal(status, 0, command);
  }
  assert.equal(existsSync(join(home, 'tour')), false);
});
