import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { parse } from 'yaml';
import { chooseCommit } from '../../agent/core/choose.ts';
import type { Sighting } from '../../agent/core/state.ts';
import { addSighting } from '../../agent/converge/sightings.ts';
import { Store } from '../../agent/source/git/store.ts';
import { makeRepository } from '../support/git.ts';
import { needs } from '../support/needs.ts';
import { seeded } from '../support/random.ts';
import { makePair, saying } from './support.ts';

function sighting(fields: Partial<Sighting>): Sighting {
  const { commit } = fields;
  return {
    commit,
    seenAt: 0,
    time: 0,
    from: 'base',
    trees: [commit],
    brings: [commit],
    reverts: [],
    ...fields,
  };
}

for (const given of parse(readFileSync(join(__dirname, 'choice-cases.yml'), 'utf8'))) {
  test(given.name, () => {
    const { isNewHost, soak = 10, held, closedUntil } = given;
    const sightings = given.sightings.map(sighting);
    const choice = chooseCommit({
      current: isNewHost ? undefined : 'base',
      sightings,
      held: held ? [held] : [],
      now: 100,
      soakMs: soak,
      closedUntil,
    });
    assert.deepEqual([choice.commit, choice.waiting], [given.commit, given.waiting]);
  });
}

test('a steady stream of commits and reverts starves no host, and no bad commit gets through', () => {
  const { below } = seeded(8);
  let current = '<-1>';
  let sightings = [] as Sighting[];
  const isBad = (time: number) => sightings.some(({ reverts }) => reverts.includes(`<${time}>`));
  for (let now = 0; now < 2000; now++) {
    const reverts = now % 7 === 6 ? [`<${now - 1 - below(3)}>`] : [];
    sightings.push(sighting({ commit: `<${now}>`, seenAt: now, reverts }));
    current = chooseCommit({ current, sightings, held: [], now, soakMs: 10 }).commit;
    const time = Number(current.slice(1, -1));
    assert.ok(
      !isBad(time) && now - time <= 13 && (time < 0 || now - time >= 10),
      `at ${now} the host has ${current}`,
    );
    sightings = sightings.filter(({ seenAt }) => seenAt > time);
  }
});

describe('with real commits', needs('git'), () => {
  test('a revert is found in a merged branch, and a force push drops what it removed', async () => {
    const site = makeRepository({ a: '1' });
    const base = site.head();
    const store = new Store(join(site.path, '.git'));
    let sightings: Sighting[] = [];
    const see = async () =>
      (sightings = await addSighting(store, sightings, base, await store.commit(site.head())));
    const bad = site.commit({ a: 'bad' });
    await see();
    site.git('checkout', '-q', '-b', 'mend');
    site.git('revert', '--no-edit', bad);
    site.git('checkout', '-q', 'main');
    const next = site.commit({ b: '1' });
    await see();
    site.git('merge', '-q', '--no-edit', 'mend');
    await see();
    sightings = sightings.map((seen, at) => ({ ...seen, seenAt: at * 40 }));
    assert.equal(
      chooseCommit({ current: base, sightings, held: [], now: 80, soakMs: 10 }).commit,
      base,
    );
    site.git('reset', '-q', '--hard', next);
    assert.deepEqual(
      (await see()).map(({ commit }) => commit),
      [bad, next],
    );
  });

  test('a pull keeps to its commit until the next has soaked and a window is open', async () => {
    const { pull, host, site, state, editState } = makePair(saying('one'), { soak: '1h' });
    await pull(0);
    const next = site.commit(saying('two'));
    assert.match(await pull(0), /is soaking until/);
    editState(({ clock }) => (clock.time += 3_600_000));
    const shut = `* ${(new Date().getHours() + 12) % 24} * * *`;
    host.configure({ windows: [shut] });
    await pull(0);
    assert.deepEqual(
      [host.read('motd'), state().waiting.commit, state().waiting.reason],
      ['one', next, 'window'],
    );
    host.configure({ windows: [shut, '* * * * *'] });
    await pull(0);
    assert.deepEqual([host.read('motd'), state().waiting], ['two', undefined]);
  });
});
