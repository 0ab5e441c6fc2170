// From a commit to a site that is ready to run.
import { join } from 'node:path';
import { previousAnsibleVersion } from '../core/commits.ts';
import { isApplied } from '../core/selections.ts';
import type { EngineEvent } from '../engine/events.ts';
import { loadSite, type Site } from '../engine/site.ts';
import { openCheckoutCache } from '../host/parse-cache.ts';
import { FetchError } from '../source/errors.ts';
import { provideRequirements, type Provided } from '../source/requirements/cache.ts';
import { KedgeError, ParseError } from '../values/errors.ts';
import type { Attempt, ConvergeOptions } from './attempt.ts';
import { findPlaybooks } from './playbooks.ts';
import { runRequestOf } from '../settings/request.ts';
import { checkSignature } from './trust.ts';
import { checkEvidence } from './evidence.ts';

export interface Preparing extends Pick<Attempt, 'settings' | 'checkout' | 'stored' | 'warn'> {
  readonly options: Pick<ConvergeOptions, 'fetch' | 'request' | 'viewer'>;
}

export interface Loaded {
  readonly site: Site;
  /** The warnings from loading, which are emitted once the run has started. */
  readonly events: readonly EngineEvent[];
}

/** Checks out a commit, once it is trusted. Returns whether any file had to change. */
export async function checkOut(attempt: Preparing, commit: string): Promise<boolean> {
  const { checkout, stored, options } = attempt;
  await checkSignature(attempt, commit);
  const before = checkout.head();
  const changed = await checkout.restore(commit, stored.state.tip);
  options.viewer?.checkedOut({ before, after: commit, changed: changed || before !== commit });
  return changed;
}

function provide(
  { settings, options, checkout, stored, warn }: Preparing,
  commit: string,
  playbooks: string[],
): Promise<Provided | undefined> {
  return provideRequirements({
    checkout: checkout.path,
    playbooks,
    cache: join(checkout.options.records, 'requirements'),
    access: settings,
    server: settings.galaxyServer,
    isKnownToRun: isApplied(stored.state, commit),
    refreshes: options.fetch !== false,
    warn,
  });
}

/** Installs the checkout's requirements and reads it. Throws where it does not parse. */
export async function load(attempt: Preparing, commit: string): Promise<Loaded> {
  const { settings, options, checkout } = attempt;
  const { state } = attempt.stored;
  const playbooks = findPlaybooks(checkout.path, settings);
  process.chdir(checkout.path);
  // ansible-pull runs its playbook from a shell in the checkout, and sites put $PWD in their paths.
  process.env.PWD = checkout.path;
  const provided = settings.requirements ? await provide(attempt, commit, playbooks) : undefined;
  const paths = provided && {
    rolesPath: [provided.roots.role],
    collectionsPath: [provided.roots.collection],
  };
  const request = {
    ...runRequestOf(settings),
    ...options.request,
    playbooks,
    ansibleVersion: {
      setting: settings.ansibleVersion,
      previous: previousAnsibleVersion(state, commit),
    },
    pull: {
      host: settings.host,
      fingerprintsFile: join(settings.stateDir, 'secret-fingerprints.jsonl'),
      ...paths,
    },
  };
  const events: EngineEvent[] = [];
  try {
    openCheckoutCache(request.playbooks);
    const site = loadSite(request, (event) => events.push(event));
    if (state.unreadable?.commit === commit) checkEvidence(site, state.unreadable.evidence);
    return { site, events };
  } catch (error) {
    // No run will emit the warnings, and only they can explain an inventory that was not read.
    if (error instanceof ParseError && !error.position) {
      for (const event of events)
        if (event.type === 'notice' && event.level === 'warning') attempt.warn(event.message);
    }
    const [failure] = provided?.failures ?? [];
    if (failure === undefined || !(error instanceof KedgeError)) throw error;
    // The cause may be a requirement that could not be installed, so the commit is tried again.
    throw new FetchError(error.message, {
      position: error.position,
      exitCode: error.exitCode,
      hint: failure,
    });
  }
}
