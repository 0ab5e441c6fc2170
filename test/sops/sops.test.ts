// The fixtures are from the real sops and age: see fixtures/make.sh.
import assert from 'node:assert/strict';
import { existsSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { decryptAge, loadAgeKeys } from '../../agent/host/sops/age.ts';
import { decryptDocuments } from '../../agent/host/sops/decrypt.ts';
import { emit } from '../../agent/host/sops/emit.ts';
import { SSH_HOST_KEYS } from '../../agent/host/sops/identities.ts';
import { parseSopsFile } from '../../agent/host/sops/parse.ts';
import { child, itemsOf, textOf } from '../../agent/host/sops/tree.ts';
import { KedgeError } from '../../agent/values/errors.ts';
import { makeHost, playbook } from '../support/agent.ts';
import { makeRepository } from '../support/git.ts';
import { kedge, scratch } from '../support/kedge.ts';
import { needs } from '../support/needs.ts';
import { seeded } from '../support/random.ts';

const FIXTURES = join(__dirname, 'fixtures');
const fixture = (name: string) => readFileSync(join(FIXTURES, name));
const sealed = (name: string) => fixture(`sealed/${name}`);
const ENABLED = '[defaults]\nvars_plugins_enabled = host_group_vars, community.sops.sops\n';

/** A host with these keys in its home folder, and no programs at all. */
function hostWith(...keys: string[]) {
  const places = { ed25519: '.ssh/id_ed25519', rsa: '.ssh/id_rsa' };
  const files = keys
    .filter((key) => key in places)
    .map((key) => [places[key], fixture(`keys/${key}`)]);
  const native = Buffer.concat(
    keys.filter((key) => !(key in places)).map((key) => fixture(`keys/${key}`)),
  );
  const HOME = scratch({ ...Object.fromEntries(files), '.config/sops/age/keys.txt': native });
  return { HOME, PATH: '/nowhere', XDG_CONFIG_HOME: undefined };
}

function apply(
  tasks: object[],
  files: Record<string, string | Buffer>,
  env: object,
  ...args: string[]
) {
  const cwd = scratch({
    'site.yml': JSON.stringify([{ hosts: 'one', gather_facts: false, tasks }]),
    ...files,
  });
  return kedge(['apply', '-i', 'one,two', '-c', 'local', 'site.yml', ...args], {
    cwd,
    env: { ...env },
  }).then((run) => ({ ...run, cwd }));
}

const holds = (...that: string[]) => ({ assert: { that } });
const fails = (expression: string, reason: string) => [
  { debug: { msg: `{{ ${expression} }}` }, register: 'failure', ignore_errors: true },
  holds('failure is failed', `failure.msg is search(${JSON.stringify(reason)})`),
];
const lookup = (name: string, options = '') =>
  `lookup('community.sops.sops', '${FIXTURES}/sealed/${name}'${options})`;

test('the lookup gives what sops prints, for every format and kind of key', async () => {
  const names = [
    'kinds.yaml',
    'kinds.json',
    'kinds.env',
    'kinds.bin',
    'documents.yaml',
    'partial.yaml',
    'commented.yaml',
    'ed25519.yaml',
    'rsa.yaml',
    'shares.yaml',
  ];
  const same = (name: string) =>
    `${lookup(name, ', rstrip=false, base64=true')} == '${fixture(`printed/${name}`).toString('base64')}'`;
  const tasks = [
    holds(
      ...names.map(same),
      `${lookup('kinds.yaml', `, extract='["users"][0]["name"]'`)} == 'alice'`,
      `(${lookup('kinds.env', ", output_type='json'")} | string | from_json).LINES.splitlines() == ['a', 'b']`,
      `${lookup('missing.yaml', ', empty_on_not_exist=true')} == ''`,
      `(lookup('file', '${FIXTURES}/sealed/kinds.yaml') | community.sops.decrypt | from_yaml).port == 5432`,
      `${lookup('two.yaml', `, age_keyfile='${FIXTURES}/keys/two'`)} is search('only for two')`,
    ),
    ...fails(lookup('two.yaml'), 'two.yaml: it is not encrypted for any key of this host'),
    ...fails(lookup('kinds.ini'), 'INI needs the sops program'),
    ...fails(lookup('kinds.yaml', `, extract='["none"]'`), 'it has nothing at'),
  ];
  const { status, output } = await apply(tasks, {}, hostWith('one', 'ed25519', 'rsa'));
  assert.equal(status, 0, output);
});

test("the vars plugin and load_vars open a host's own files, and need no other host's", async () => {
  const files = {
    'ansible.cfg': `${ENABLED}fact_caching = jsonfile\nfact_caching_connection = facts\n`,
    'group_vars/all.sops.json': sealed('kinds.json'),
    'host_vars/one/secrets.sops.yaml': sealed('kinds.yaml'),
    'host_vars/two.yml': 'address: 192.0.2.2\npassword: a default\n',
    'host_vars/two.sops.yml': sealed('two.yaml'),
    'vars/more.sops.yaml': sealed('kinds.yaml'),
  };
  const tasks = [
    holds(
      "password == 'correct horse' and port == 5432 and ratio == 1.5 and enabled is true and word == 'yes'",
      "nothing is none and empty == '' and template | int == 42 and merged == {'x': 1, 'z': 2}",
      "key.splitlines() | length == 2 and token == 'json <token>' and numbers == [1, 2.5, none]",
      "hostvars.two.address == '192.0.2.2'",
      "hostvars | dict2items | map(attribute='value.inventory_hostname') | sort == ['one', 'two']",
    ),
    ...fails(
      "hostvars.two.password | default('a default')",
      'not encrypted for any key of this host',
    ),
    { 'community.sops.load_vars': { file: 'more.sops.yaml', name: 'plain' } },
    {
      'community.sops.load_vars': {
        file: 'more.sops.yaml',
        name: 'rendered',
        expressions: 'evaluate-on-load',
      },
    },
    holds(
      "plain.template is search('6 . 7')",
      'rendered.template | int == 42',
      'ansible_facts.plain.port == 5432',
    ),
  ];
  const { status, output, cwd } = await apply(tasks, files, hostWith('one'));
  assert.equal(status, 0, output);
  assert.equal(readFileSync(join(cwd, 'facts/one'), 'utf8'), '{}');
});

test('an altered file of variables stops the run, even if the change is to a value that no task uses', async () => {
  const text = String(sealed('kinds.yaml')).replace(/^port: .*\n/m, '');
  const files = { 'ansible.cfg': ENABLED, 'host_vars/one.sops.yml': text };
  const { status, output } = await apply(
    [{ debug: { msg: '{{ word }}' } }],
    files,
    hostWith('one'),
  );
  assert.notEqual(status, 0);
  assert.match(output, /one.sops.yml: it was altered: MAC mismatch/);
});

test('a pull goes on with the last good commit while a file is altered', needs('git'), async () => {
  const good = { 'ansible.cfg': ENABLED, 'group_vars/all.sops.yml': sealed('kinds.yaml') };
  const site = makeRepository({
    ...good,
    'local.yml': playbook([{ debug: { msg: 'It is {{ password }}.' } }]),
  });
  const { config } = makeHost({ repo: site.path });
  const env = { SOPS_AGE_KEY_FILE: join(FIXTURES, 'keys/one') };
  const pull = async () => (await kedge(['pull', '--config', config], { env })).output;
  assert.match(await pull(), /It is \*{8}\./);
  site.commit({
    'group_vars/all.sops.yml': `more_unencrypted: 1\n${String(sealed('kinds.yaml'))}`,
  });
  for (const output of [await pull(), await pull()])
    assert.match(output, /all.sops.yml: it was altered[^]*last good commit/);
});

test('no change to a value, its name or its place passes', async () => {
  const keys = await loadAgeKeys([{ origin: 'one', text: String(fixture('keys/one')) }]);
  const opener = async (name: string) => {
    const [entry] = itemsOf(child(parseSopsFile(String(sealed(name)), 'yaml').metadata, 'age'));
    const key = Buffer.from(await decryptAge(keys, Buffer.from(textOf(child(entry, 'enc')))));
    return (text: string) =>
      String(emit(decryptDocuments(parseSopsFile(text, 'yaml'), key), 'json'));
  };
  const open = await opener('kinds.yaml');
  const text = String(sealed('kinds.yaml'));
  const edits: [RegExp, string][] = [
    [/^password:/m, 'passwd:'],
    [/^password: .*/m, 'password: correct horse'],
    [/^(port: .*\n)(ratio: .*\n)/m, '$2$1'],
    [/^(port: .*)type:int/m, '$1type:bool'],
    [/^(port: .*)type:int/m, '$1type:comment'],
    [/in the clear/, 'in the open'],
    [/lastmodified: "2/, 'lastmodified: "1'],
    [/^ {4}mac: .*\n/m, ''],
    [/^ {4}mac: /m, '    mac_only_encrypted: true\n$&'],
  ];
  for (const [from, to] of edits)
    assert.throws(() => open(text.replace(from, to)), /it was altered/, String(from));
  const openPartial = await opener('partial.yaml');
  assert.throws(
    () => openPartial(`passphrase: mine\n${String(sealed('partial.yaml'))}`),
    /it was altered/,
  );

  const { below } = seeded(3);
  const secrets = (json: string) => json.match(/correct horse|5432|alice|second line/g).join();
  for (let round = 0; round < 80; round++) {
    const changed = Buffer.from(text);
    changed[below(changed.length)] ^= 1 << below(7);
    let opened: string;
    try {
      opened = open(String(changed));
    } catch (error) {
      assert.ok(error instanceof KedgeError, String(error));
      continue;
    }
    assert.equal(secrets(opened), secrets(open(text)));
  }
});

test('other kinds of key go to an installed sops', async () => {
  const text = String(sealed('two.yaml')).replace('    age:', '    kms:');
  const files = { 'kms.yaml': text, sops: '#!/bin/sh\necho "called: $1 $AWS_ACCESS_KEY_ID"\n' };
  const call = (options: string) => `lookup('community.sops.sops', 'kms.yaml'${options})`;
  const options = ", sops_binary=playbook_dir + '/sops', aws_profile='ops', aws_access_key_id='id'";
  const tasks = [
    holds(`${call(options)} == 'called: --aws-profile=ops id'`),
    ...fails(call(''), 'not encrypted for any key'),
  ];
  const { status, output } = await apply(tasks, files, hostWith('one'));
  assert.equal(status, 0, output);
});

test('a vault password comes from a sops or an age file, or is a systemd credential', async () => {
  const password = scratch({ 'vault-password': 'the vault password\n' });
  const made = await kedge(['vault', 'encrypt', '--vault-id', join(password, 'vault-password')], {
    input: 'inside',
  });
  const view = async (env: object, ...flags: string[]) => {
    const { output } = await kedge(['vault', 'decrypt', ...flags], {
      input: made.stdout,
      env: { ...env },
    });
    assert.match(output, /^inside/);
  };
  const names = ['vault.yaml', 'vault.bin', 'vault.age', 'vault.asc'];
  await Promise.all(
    names.map((name) =>
      view(hostWith('one', 'ed25519'), '--vault-id', `${FIXTURES}/sealed/${name}`),
    ),
  );
  await view({ CREDENTIALS_DIRECTORY: password });
});

test('kedge identity prints the recipient of a key file or an SSH key, and makes a key file', async () => {
  const identity = async (env: object, ...flags: string[]) =>
    (await kedge(['identity', ...flags], { env: { XDG_CONFIG_HOME: undefined, ...env } })).stdout;
  assert.equal(
    await identity(hostWith('one', 'rsa')),
    `${/age1\w+/.exec(String(fixture('keys/one')))[0]}\n`,
  );
  const SOPS_AGE_SSH_PRIVATE_KEY_FILE = join(FIXTURES, 'keys/rsa');
  assert.equal(
    (await identity({ SOPS_AGE_SSH_PRIVATE_KEY_FILE })).trim(),
    String(fixture('keys/rsa.pub')).trim(),
  );
  const HOME = scratch();
  const first = await identity({ HOME }, ...(SSH_HOST_KEYS.some(existsSync) ? ['--create'] : []));
  const file = join(HOME, '.config/sops/age/keys.txt');
  assert.ok(readFileSync(file, 'utf8').includes(`public key: ${first}`));
  assert.deepEqual(
    [await identity({ HOME }, '--create'), statSync(file).mode & 0o777],
    [first, 0o600],
  );
});
