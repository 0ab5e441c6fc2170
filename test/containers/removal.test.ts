// A real daemon shows these states only by chance, so a stand-in gives them in turn.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Lifecycle } from '../../agent/modules/containers/support/container/lifecycle.ts';

function waitWhile(statusAt: (look: number) => string | undefined) {
  const container: any = { Id: 'a'.repeat(64), Name: '/job' };
  let looks = 0;
  const find = async () => {
    const status = statusAt(looks++);
    return status && { ...container, State: { Status: status } };
  };
  return new Lifecycle({ find, task: {} } as any, { name: 'job' } as any)
    .waitForRemoval(container)
    .then(() => looks);
}

test('a container that is dead for a moment, and then gone, has been removed', async () => {
  assert.equal(await waitWhile((look) => ['removing', 'dead'][look]), 3);
});

test('a container that stays dead could not be removed', () =>
  assert.rejects(
    waitWhile(() => 'dead'),
    /could not remove the container \/job/,
  ));
