import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { ANSIBLE_VERSIONS } from '../../agent/values/behaviours.ts';
import { agrees, answerOf, probeFiles, readProbes, runProbes } from './probes.ts';

const probes = probeFiles().flatMap(readProbes);

describe('probes give what the real release gave', { concurrency: 2 }, () => {
  // 2.18 has no recorded answers.
  for (const version of ANSIBLE_VERSIONS.filter((each) => each !== '2.18')) {
    test(version, async () => {
      const outcomes = await runProbes(probes, { version });
      const wrong = probes.flatMap((probe, at) => {
        const { answer } = outcomes[at];
        return agrees(probe, version, answer)
          ? []
          : [`${probe.text} gave ${answer}, not ${answerOf(probe, version)}`];
      });
      assert.deepEqual(wrong, []);
    });
  }
});
