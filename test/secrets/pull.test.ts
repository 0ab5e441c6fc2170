import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { encryptVault } from '../../agent/values/vault.ts';
import { makePair } from '../converge/support.ts';
import { playbook, WRITE } from '../support/agent.ts';
import { scratch } from '../support/kedge.ts';
import { needs } from '../support/needs.ts';

const sealed = (text: string): string =>
  encryptVault(Buffer.from(text), { label: 'default', password: Buffer.from('key') });
const inline = (name: string, text: string): string =>
  `${name}: !vault |\n${sealed(text).replace(/^(?=.)/gm, '  ')}`;
const show = (file: string): object => ({
  shell: `cat {{ out }}/${file} >&2; false`,
  ignore_errors: true,
});

/** All but the undo journal, which has copies of the files that were replaced. */
function storedIn(folder: string): string {
  const files = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) =>
    entry.isFile(),
  );
  const paths = files
    .map(({ parentPath, name }) => join(parentPath, name))
    .filter((path) => !path.includes('/undo/'));
  return paths.map((path) => readFileSync(path, 'latin1')).join('\n');
}

test(
  'a pull shows and stores no secret that is unused, replaced or removed',
  needs('git'),
  async () => {
    const { site, host, pull } = makePair(
      {
        'group_vars/all.yml':
          inline('used', 'HIDDEN-old') + inline('unused', 'HIDDEN-inline') + 'added: 1\n',
        'vars/never.yml': sealed('never: HIDDEN-file\n'),
        'local.yml': playbook([
          WRITE('a={{ used }}\nb={{ used | reverse }}\nc=public\n'),
          show('planted'),
        ]),
      },
      { vault_password_file: `${scratch({ password: 'key' })}/password`, diff: true },
    );
    host.write('planted', `HIDDEN-inline HIDDEN-file ${btoa('HIDDEN-file')} visible`);
    const outputs = [await pull(0)];
    assert.match(outputs[0], /\*{8} \*{8} \*{8} visible/);
    site.commit({
      'group_vars/all.yml': '',
      'local.yml': playbook([show('motd'), show('planted'), WRITE('c=other\n')]),
    });
    outputs.push((await host.kedge('plan')).output, await pull(0));
    for (const output of outputs.slice(1)) assert.match(output, /^-a=\*{8}\n-b=\*{8}\n-c=public$/m);
    const everything = [...outputs, host.read('events'), storedIn(join(host.out, 'state'))].join(
      '\n',
    );
    assert.doesNotMatch(everything, /HIDDEN|NEDDIH/);
  },
);
