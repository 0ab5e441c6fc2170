import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { makeHost } from '../support/agent.ts';
import { makeRepository } from '../support/git.ts';
import { copyOfKedge, run, scratch } from '../support/kedge.ts';
import { needs } from '../support/needs.ts';
import { makeSshKey } from './support.ts';

const OPTIONAL = /^(host_sops|age_encryption|source_lfs)$/;

test(
  'a pull without sops, LFS or OpenPGP loads none of them',
  needs('git', 'ssh-keygen'),
  async () => {
    const key = makeSshKey();
    const site = makeRepository({
      'local.yml': '- {hosts: localhost, gather_facts: false, tasks: [ping: {}]}',
    });
    site.git(
      '-c',
      'gpg.format=ssh',
      '-c',
      `user.signingkey=${key.path}`,
      'commit',
      '-qS',
      '--allow-empty',
      '-m',
      'Signed',
    );
    const host = makeHost({ repo: site.path, allowed_signers: `${key.path}.pub` });
    // This copy has no openpgp.js. The cache gets a file for each part of the bundle that is loaded.
    const copy = copyOfKedge();
    const cache = scratch();
    const { status, output } = await run(
      process.execPath,
      [join(copy, 'kedge.js'), 'pull', '--config', host.config],
      { env: { KEDGE_CACHE_DIR: cache } },
    );
    assert.equal(status, 0, output);
    const loaded = readdirSync(cache).flatMap((name) => /^code\.(\w+)-/.exec(name)?.[1] ?? []);
    const { parts } = JSON.parse(
      /^\/\/(.*)/.exec(readFileSync(join(copy, 'bundle.js'), 'latin1'))[1],
    );
    assert.equal(Object.keys(parts).filter((name) => OPTIONAL.test(name)).length, 3);
    assert.ok(loaded.includes('source_signatures'));
    assert.deepEqual(
      loaded.filter((name) => OPTIONAL.test(name)),
      [],
    );
  },
);
