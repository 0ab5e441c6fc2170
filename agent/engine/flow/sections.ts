import { tasksOf, type TaskNode } from '../../playbook/plays/model.ts';
import { parseTask } from '../../playbook/plays/task.ts';
import { parseBoolean, toDict } from '../../values/convert.ts';
import { KedgeError } from '../../values/errors.ts';
import { str } from '../../values/repr.ts';
import type { Value } from '../../values/value.ts';
import { positionOf } from '../../values/yaml/positions.ts';
import { playKeyword } from '../host-selection.ts';
import type { HostState } from '../host-state.ts';
import { noteSecretOptionsOfLoops } from '../task/task-secrets.ts';
import { finalFlush, flushHandlers } from './handlers.ts';
import { runNodes } from './nodes.ts';
import type { Nesting, PlayRun } from './play-run.ts';

const TOP: Nesting = { isRescuable: false };
/** Hosts take each task in turn under all of these, which is one of the orders that each allows. */
const STRATEGIES = [
  'linear',
  'free',
  'host_pinned',
  'mitogen_linear',
  'mitogen_free',
  'mitogen_host_pinned',
];

export function isKnownStrategy(name: string): boolean {
  return STRATEGIES.includes(name.split('.').at(-1) ?? '');
}

function checkStrategy({ site, play }: PlayRun): void {
  const strategy = str(
    playKeyword(site, play, 'strategy') ?? site.config.text('DEFAULT_STRATEGY') ?? 'linear',
  );
  if (isKnownStrategy(strategy)) return;
  throw new KedgeError(`Invalid play strategy specified: ${strategy}`, {
    position: positionOf(play.source, 'strategy') ?? play.position,
    hint: 'kedge has linear, free and host_pinned.',
  });
}

function hostsToGather({ site, play }: PlayRun, hosts: HostState[]): HostState[] {
  const asked = parseBoolean(playKeyword(site, play, 'gather_facts'));
  const policy = site.config.text('DEFAULT_GATHERING');
  if (asked === false || (policy === 'explicit' && asked === undefined)) return [];
  return policy === 'smart' ? hosts.filter((host) => !host.facts.gathered) : hosts;
}

function gatheringTask(playRun: PlayRun): TaskNode {
  const { source, context } = playRun.play;
  const { config } = playRun.site;
  const configured = (name: string): Value | undefined =>
    config.given(name) ? config.get(name) : undefined;
  const [gather_subset, gather_timeout, fact_path] = [
    'gather_subset',
    'gather_timeout',
    'fact_path',
  ].map((key) => source.get(key) ?? configured(`DEFAULT_${key.toUpperCase()}`));
  const written = toDict({
    name: 'Gathering Facts',
    gather_facts: { gather_subset, gather_timeout, fact_path },
    tags: context.tags.length > 0 ? undefined : ['always'],
  });
  return { ...parseTask(playRun, written, context), isImplicit: true };
}

/** A play from start to end: facts, then each section with the handlers that it notified. */
export async function runSections(playRun: PlayRun): Promise<void> {
  const { site, play } = playRun;
  checkStrategy(playRun);
  noteSecretOptionsOfLoops(tasksOf(play.sections.flat()));
  const forced =
    parseBoolean(playKeyword(site, play, 'force_handlers')) ??
    (site.request.forceHandlers || site.config.bool('DEFAULT_FORCE_HANDLERS'));
  await runNodes(
    playRun,
    [gatheringTask(playRun)],
    hostsToGather(playRun, playRun.standingHosts()),
    TOP,
  );
  for (const [index, section] of play.sections.entries()) {
    const hosts = playRun.standingHosts();
    await runNodes(playRun, section, hosts, TOP);
    const flushing = forced ? hosts : playRun.standingHosts();
    const flush = index === play.sections.length - 1 ? finalFlush : flushHandlers;
    await flush(playRun, flushing, TOP);
  }
  if (playRun.isAborted) site.emit({ type: 'no_hosts_left' });
}
