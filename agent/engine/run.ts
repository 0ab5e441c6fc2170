import type { Play, Playbook } from '../playbook/plays/model.ts';
import { compareText } from '../values/compare.ts';
import { EXIT, KedgeError, UndefinedError } from '../values/errors.ts';
import { str } from '../values/repr.ts';
import { followSecrets } from '../values/secrets/derived.ts';
import { useUnmetSecrets } from '../values/secrets/known.ts';
import type { HostCounts } from './events.ts';
import { runNodes } from './flow/nodes.ts';
import { missingHandlers } from './flow/owed/missing.ts';
import { PlayRun } from './flow/play-run.ts';
import { runSections } from './flow/sections.ts';
import { batchesOf, checkSelection, hostsOf, playKeyword } from './host-selection.ts';
import { promptForVariables } from './prompts.ts';
import { Interrupted, RunState } from './run-state.ts';
import type { RunHooks, RunSummary } from './run-types.ts';
import { SecretGuard } from './secrets/guard.ts';
import type { Site } from './site.ts';

function displayName(site: Site, play: Play): string {
  try {
    return str(
      playKeyword(site, play, 'name') ||
        [playKeyword(site, play, 'hosts') ?? []].flat().map(str).join(','),
    );
  } catch (error) {
    if (error instanceof KedgeError && !(error instanceof UndefinedError)) return play.name;
    throw error;
  }
}

/** @returns whether the play was for any host, and whether the playbook goes on after it */
async function runPlay(run: RunState, play: Play): Promise<{ matched: boolean; goOn: boolean }> {
  const { site } = run;
  site.playbookFolder = play.folder;
  if (play.source.has('vars_prompt')) {
    promptForVariables(site, play);
  }
  const all = hostsOf(site, play).map((name) => site.host(name));
  const start = {
    type: 'play_start',
    name: displayName(site, play),
    checkMode: site.request.check,
  } as const;
  if (all.length === 0)
    [start, { type: 'no_hosts_matched' } as const].forEach((event) => site.emit(event));
  for (const batch of batchesOf(site, play, all)) {
    site.emit(start);
    const playRun = new PlayRun(run, play, { all, batch }, runNodes);
    const standing = playRun.standingHosts();
    await runSections(playRun);
    const lost = standing.filter((host) => host.failed || host.unreachable);
    if (playRun.isAborted || lost.length === batch.length) return { matched: true, goOn: false };
    if (playRun.isOver) break;
  }
  return { matched: all.length > 0, goOn: true };
}

function countsOf({ hosts }: Site): Map<string, HostCounts> {
  const counted = [...hosts.values()].flatMap(({ name, counts }) =>
    counts ? [[name, counts] as const] : [],
  );
  return new Map(counted.sort(([a], [b]) => compareText(a, b)));
}

function exitCodeOf({ site, parseExitCode }: RunState): number {
  const hosts = [...site.hosts.values()];
  if (hosts.some((host) => host.unreachable)) return EXIT.unreachable;
  return hosts.some((host) => host.failed) ? (parseExitCode ?? EXIT.failed) : EXIT.ok;
}

function readFactCache({ site, factCache }: RunState): void {
  if (!factCache) return;
  for (const name of new Set([...site.inventory.hostNames(), 'localhost'])) {
    if (site.request.flushCache) factCache.forget(site.host(name));
    else factCache.load(site.host(name));
  }
}

async function runPlaybook(
  run: RunState,
  { name, plays }: Playbook,
  summary: RunSummary,
): Promise<void> {
  run.site.emit({ type: 'playbook_start', name, playCount: plays.length });
  for (const play of plays) {
    const { matched, goOn } = await runPlay(run, play);
    summary.matchedHosts ||= matched;
    if (!goOn) break;
  }
  run.site.emit({ type: 'recap', counts: countsOf(run.site), customStats: run.customStats });
}

/** Runs a site's playbooks. A fault in them ends the run with an `error` event and an exit code. */
export async function runSite(site: Site, hooks: RunHooks): Promise<RunSummary> {
  const guard = site.request.pull && new SecretGuard(site);
  useUnmetSecrets(guard);
  followSecrets(guard !== undefined);
  site.emit = (event) => {
    guard?.beforeEvent(event);
    hooks.emit(event);
  };
  const summary: RunSummary = {
    exitCode: EXIT.ok,
    counts: new Map(),
    matchedHosts: false,
    missingHandlers: [],
  };
  let run: RunState | undefined;
  try {
    guard?.warnOfDamage();
    run = new RunState(site, hooks);
    checkSelection(site);
    readFactCache(run);
    for (const playbook of site.playbooks) {
      await runPlaybook(run, playbook, summary);
      summary.exitCode = exitCodeOf(run);
      if (summary.exitCode !== EXIT.ok) break;
    }
    if (run.awaitedTask !== undefined) {
      site.warn(
        `No matching task "${run.awaitedTask}" found. ` +
          '--start-at-task can only follow static includes.',
      );
    }
    if (summary.exitCode === EXIT.ok && run.owedStore.unclaimed.size > 0) {
      summary.missingHandlers = missingHandlers(run);
    }
  } catch (thrown) {
    const stop = new KedgeError('The run was stopped before its end.', {
      exitCode: EXIT.interrupted,
    });
    const error = thrown instanceof Interrupted ? stop : thrown;
    if (!(error instanceof KedgeError)) throw error;
    site.emit({ type: 'error', error });
    summary.exitCode = error.exitCode;
  } finally {
    guard?.save();
    await run?.closeWorkers();
  }
  return { ...summary, counts: countsOf(site) };
}
