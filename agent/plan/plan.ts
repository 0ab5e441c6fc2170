// `kedge plan`: what a commit would change on this host. The checkout in use, the state and the
// history are left alone.
import type { RunRequest } from '../engine/run-types.ts';
import { runSite } from '../engine/run.ts';
import { startDeadline } from '../host/deadline.ts';
import { shortCommit } from '../report/text.ts';
import { formatDuration } from '../values/duration.ts';
import { EXIT, KedgeError } from '../values/errors.ts';
import type { Viewer } from '../converge/attempt.ts';
import { load } from '../converge/prepare.ts';
import type { Settings } from '../settings/settings.ts';
import { knownCommit } from '../core/commits.ts';
import { owedNames } from '../core/owed.ts';
import { describeHold } from '../core/messages.ts';
import { Forecast } from './forecast.ts';
import { stageCommit } from './stage-commit.ts';

/** No error ends kedge with this code, not even a mistyped flag. */
const EXIT_CHANGES = 3;

async function forecast(
  settings: Settings,
  viewer: Viewer,
  request: Partial<RunRequest>,
): Promise<number> {
  const staged = await stageCommit(settings, viewer, { ...request, check: true, diff: true });
  const { commit, stored, standIns } = staged;
  const { tried } = stored.state;
  const owed = owedNames(stored.state.owed);
  const hold = knownCommit(stored.state, commit)?.hold;
  const present = tried ? `is on ${shortCommit(tried.commit)}` : 'has had no commit yet';
  viewer.say(`Plan for the commit ${shortCommit(commit)}. This host ${present}.`);
  if (hold) viewer.warn(describeHold({ commit, ...hold }));
  if (settings.fault !== undefined)
    viewer.warn(`Going on with the last good settings. ${settings.fault}`);
  const { site, events } = await load(staged, commit);
  const hooks = new Forecast(site, standIns);
  for (const event of events) hooks.emit(event);
  const { exitCode, matchedHosts } = await runSite(site, hooks);
  if (exitCode === EXIT.ok && !matchedHosts) viewer.warn('No play is for this machine');
  for (const name of owed) viewer.say(`would run, as an earlier run owes it: handler ${name}`);
  const { change, unknown, fail } = hooks.counts;
  const counts = `${change} to change, ${unknown + owed.length} of unknown effect`;
  if (exitCode !== EXIT.ok) {
    viewer.say(`The plan ended early: ${counts}, ${fail} failed.`);
    return EXIT.error;
  }
  const isQuiet = change + unknown + owed.length === 0;
  viewer.say(isQuiet ? 'No changes.' : `Tasks: ${counts}.`);
  return isQuiet ? EXIT.ok : EXIT_CHANGES;
}

/**
 * Returns the exit code. Like `converge`, it changes the working folder and may end the process.
 */
export async function plan(
  settings: Settings,
  viewer: Viewer,
  request: Partial<RunRequest>,
): Promise<number> {
  const deadline = startDeadline(settings.timeoutMs, () => {
    viewer.error(
      new KedgeError(
        `The plan took longer than the timeout of ${formatDuration(settings.timeoutMs)}`,
      ),
    );
    process.exit(EXIT.error);
  });
  // A call of `exit` removes the copy of the checkout, which death by a signal would not.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'])
    process.on(signal, () => process.exit(EXIT.interrupted));
  try {
    return await forecast(settings, viewer, request);
  } catch (error) {
    viewer.error(error);
    return EXIT.error;
  } finally {
    deadline.cancel();
  }
}
