import { constants } from 'node:fs';
import { findUser } from '../../host/accounts.ts';
import { mayAccess } from '../../host/files.ts';
import { throughOverlay } from '../../host/overlay/current.ts';
import { Overlay } from '../../host/overlay/overlay.ts';
import { findModule } from '../../modules/find.ts';
import type { StepNotice } from '../../modules/kit/run-plan.ts';
import type { Dict } from '../../values/dict.ts';
import { KedgeError } from '../../values/errors.ts';
import { moduleOf, runRequest } from '../task/plan-request.ts';
import { TOLD_LATER } from './launch.ts';
import { encodeMessage, readMessages, type FromWorker, type ToWorker } from './protocol.ts';

function dropToIds(ids: string): void {
  const [uid = NaN, gid = NaN, ...others] = ids.split(':').map(Number);
  process.setgroups?.([gid, ...others]);
  process.setgid?.(gid);
  process.setuid?.(uid);
}

function newOverlay(): Overlay {
  return new Overlay();
}

function dropRights(name: string): void {
  if (name.includes(':')) return dropToIds(name);
  const user = findUser(name);
  if (!user) throw new KedgeError(`Cannot become '${name}': there is no such user`);
  (process as unknown as { initgroups(user: string, group: number): void }).initgroups(
    name,
    user.gid,
  );
  process.setgid?.(user.gid);
  process.setuid?.(user.uid);
}

/** Loads what most tasks need, while the code cache can still be read. */
function warmUp(): void {
  findModule('copy');
  findModule('command');
  delete process.env.KEDGE_CACHE_DIR;
}

/** Runs modules for the process that started it, until that closes the pipe. */
export async function serveRequests(identity: string | undefined): Promise<void> {
  const send = (message: FromWorker): boolean => process.stdout.write(encodeMessage(message));
  const messages = readMessages<ToWorker>(process.stdin);
  if (identity === TOLD_LATER) {
    warmUp();
    const { value: first } = await messages.next();
    if (!first || !('identity' in first)) return;
    identity = first.identity;
  }
  if (identity !== undefined) dropRights(identity);
  const askLeave = async (step: StepNotice): Promise<void> => {
    send({ step });
    const { value: answer } = await messages.next();
    const refusal = answer && 'refusal' in answer ? answer.refusal : 'The run has ended';
    if (refusal !== undefined) throw new KedgeError(refusal);
  };
  let overlay: Overlay | undefined;
  send({ ready: { ...process.env } });
  for await (const message of messages) {
    if (!('request' in message)) continue;
    const { request, planned } = message;
    // The checkout is private to kedge's own user.
    const folders = [request.folder, process.env.HOME ?? '/'];
    process.chdir(
      folders.find((folder) => mayAccess(folder, constants.R_OK | constants.X_OK)) ?? '/',
    );
    const work = (): Promise<Dict> => runRequest(moduleOf(request), request, askLeave);
    if (!planned) {
      send({ result: await work() });
      continue;
    }
    if (!overlay || planned.isWhole) overlay = newOverlay();
    const before = overlay.apply(planned.edits).mark();
    send({ result: await throughOverlay(overlay, work), planned: overlay.editsSince(before) });
  }
}
