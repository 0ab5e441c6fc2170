import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { test } from 'node:test';
import { compareDebianVersions } from '../../agent/modules/packages/support/apt/versions.ts';
import {
  isSatisfied,
  rejoinRequirements,
} from '../../agent/modules/packages/support/python-packages.ts';
import { matchesSpec } from '../../agent/modules/packages/support/rpm/database.ts';
import { compareRpmVersions } from '../../agent/modules/packages/support/rpm/versions.ts';
import { needs } from '../support/needs.ts';
import { seeded } from '../support/random.ts';

function pairs(pieces: string[], { epochs = [''], revisions = [''] } = {}) {
  const { pick, many } = seeded(7);
  const version = () => `${pick(epochs)}1${many(3, () => pick(pieces)).join('')}${pick(revisions)}`;
  return Array.from({ length: 200 }, () => [version(), version()]);
}

test('orders versions as dpkg does', needs('dpkg'), () => {
  const cases = pairs(['.', '0', '10', '9', 'a', 'Z', '~', '+'], {
    epochs: ['', '', '0:', '1:'],
    revisions: ['', '-0', '-1~b'],
  });
  const relation = ([one, other]: string[]) =>
    ['lt', 'eq', 'gt'][compareDebianVersions(one, other) + 1];
  const script = cases.map(
    (pair) =>
      `dpkg --compare-versions '${pair[0]}' ${relation(pair)} '${pair[1]}' || echo '${pair.join()}'`,
  );
  assert.equal(execFileSync('sh', { input: script.join('\n') }).toString(), '');
});

test('orders versions as rpm does', needs('rpm'), () => {
  const cases = pairs(['.', '0', '10', '9', 'a', 'Z', '~', '^', '_']);
  const script = cases
    .map(([one, other]) => `%{lua: print(rpm.vercmp("${one}", "${other}"))}`)
    .join(' ');
  const theirs = execFileSync('rpm', ['--eval', script]).toString().trim().split(' ').map(Number);
  assert.deepEqual(
    cases.map(([one, other]) => compareRpmVersions(one, other)),
    theirs,
  );
});

test('tells which specs name an RPM', () => {
  const rpm = { name: 'foo', epoch: '2', version: '1.10', release: '3.el9', arch: 'x86_64' };
  const naming = [
    'foo',
    'foo.x86_64',
    'foo-1.10',
    'foo-2:1.10-3.el9.x86_64',
    'fo*',
    'foo-1.*',
    'foo >= 1.9',
    'foo<3:1',
  ];
  const others = ['fo', 'foo.i686', 'foo-1.1', 'foo-0:1.10', 'foo-*', 'foo > 1.10', 'foo = 1.10-4'];
  assert.deepEqual(
    [...naming, ...others].filter((spec) => matchesSpec(rpm, spec)),
    naming,
  );
});

test('takes a Python requirement as met only where that is certain', () => {
  const installed = new Map([['foo-bar', '1.4.2']]);
  const met = [
    'Foo_Bar',
    'foo.bar==1.4.2.0',
    'foo-bar>=1.4,<2',
    'foo-bar~=1.2',
    'foo-bar==1.4.*',
    'foo-bar!=1.5',
  ];
  const open = [
    'foo',
    'foo-bar>1.4.2',
    'foo-bar~=1.3.0',
    'foo-bar!=1.4.2',
    'foo-bar[extra]',
    'foo-bar==x',
    './foo-bar',
  ];
  assert.deepEqual(
    [...met, ...open].filter((requirement) => isSatisfied(requirement, installed)),
    met,
  );
  assert.deepEqual(rejoinRequirements('a>1,<2,b[x,y],c'.split(',')), ['a>1,<2', 'b[x,y]', 'c']);
});
