import type { Play } from '../../../playbook/plays/model.ts';
import { HostState } from '../../host-state.ts';
import type { RunState } from '../../run-state.ts';
import type { OwedHandler } from '../../run-types.ts';
import { runNodes } from '../nodes.ts';
import { PlayRun } from '../play-run.ts';
import { playsOf } from './marks.ts';
import { reentriesFor } from './skipped-includes.ts';

/** Those of the records for which a play has a handler, or could include one. */
function definedIn(
  run: RunState,
  play: Play,
  host: HostState,
  records: readonly OwedHandler[],
): OwedHandler[] {
  run.site.playbookFolder = play.folder;
  const playRun = new PlayRun(run, play, { all: [host], batch: [host] }, runNodes, []);
  const ids = playRun.owed.ids();
  const isHere = (record: OwedHandler): boolean =>
    ids.find(record.handler) !== undefined || ids.findByName(record.name).length > 0;
  const reentries = reentriesFor(
    playRun,
    host,
    records.filter((record) => !isHere(record)),
    () => false,
  );
  return [...records.filter(isHere), ...reentries.flatMap((reentry) => reentry.records)];
}

/**
 * After a run without a failure: the owed handlers that the commit no longer defines. The others
 * stay owed.
 */
export function missingHandlers(run: RunState): OwedHandler[] {
  const { site, owedStore } = run;
  const { tags, startAtTask, handlersOnly } = site.request;
  if (tags.length > 0 || startAtTask !== undefined || handlersOnly) return [];
  const all = [...owedStore.unclaimed];
  owedStore.drop(all.filter(({ isGuess }) => isGuess));
  const missing = new Set(all.filter(({ isGuess }) => !isGuess));
  for (const play of site.playbooks.flatMap(({ plays }) => plays)) {
    const records = [...missing].filter((record) => playsOf(site, record).includes(play));
    for (const name of new Set(records.map(({ host }) => host))) {
      const host = site.hosts.get(name) ?? new HostState(name);
      for (const record of definedIn(
        run,
        play,
        host,
        records.filter((each) => each.host === name),
      )) {
        missing.delete(record);
        site.warn(
          `The handler '${record.name}' stays owed: ` +
            `this run did not come to a flush of it in '${play.name}'.`,
        );
      }
    }
  }
  return [...missing];
}
