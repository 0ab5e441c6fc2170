import { spawn } from 'node:child_process';
import { text } from 'node:stream/consumers';
import { internalCommand } from '../host/programs.ts';
import { parseJsonLines } from '../values/json-lines.ts';
import type { DispatchOrder } from './dispatch.ts';
import type { Outbox } from './outbox.ts';

/**
 * Returns the outbox that the process has left, unless it died. The process outlives this one if
 * need be.
 */
export function startDispatch(order: DispatchOrder): {
  done: Promise<Outbox | undefined>;
  leave(): void;
} {
  const [program = '', ...args] = internalCommand('dispatch');
  const child = spawn(program, args, {
    cwd: '/',
    detached: true,
    stdio: ['pipe', 'pipe', 'ignore'],
  });
  child.on('error', () => {});
  // The settings may hold secrets, so they do not go on the command line.
  child.stdin.on('error', () => {}).end(JSON.stringify(order));
  return {
    done: text(child.stdout).then(
      (output) => parseJsonLines<Outbox>(output)[0],
      () => undefined,
    ),
    leave() {
      child.stdout.destroy();
      child.unref();
    },
  };
}
