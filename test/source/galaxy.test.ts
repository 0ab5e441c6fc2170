// Against a stand-in for Galaxy's API.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { describe, test } from 'node:test';
import { loadConfig } from '../../agent/playbook/config/config.ts';
import { findOnGalaxy } from '../../agent/source/requirements/galaxy.ts';
import { install, type Memory } from '../../agent/source/requirements/installer.ts';
import { parseRole, readRequirements } from '../../agent/source/requirements/parse.ts';
import { scratch } from '../support/kedge.ts';
import { needs } from '../support/needs.ts';
import { roleFiles, serveGalaxy, tarball } from './galaxy-server.ts';
import { serve } from './support.ts';

function hostWith(servers: Record<string, string>, files = {}, access = {}) {
  const sections = Object.entries(servers).map(
    ([name, lines]) => `[galaxy_server.${name}]\n${lines}\n`,
  );
  const cwd = scratch({
    'ansible.cfg': `[galaxy]\nserver_list = ${Object.keys(servers).join()}\n${sections.join('')}`,
    ...files,
  });
  const warnings: string[] = [];
  const warn = (message: string) => void warnings.push(message);
  const sources = (env = {}) => ({
    config: loadConfig({
      cwd,
      env: { HOME: cwd, ANSIBLE_GALAXY_SERVER: 'http://127.0.0.1:9', ...env },
    }),
    access: { repo: '', fetchTimeoutMs: 20_000, ...access },
    warn,
  });
  let memory: Memory;
  /** Gives the version of acme.tools that is installed afterwards, or the failures. */
  const run = async (requirements = 'collections: [acme.tools]', env = {}) => {
    const wanted = readRequirements(join(scratch({ 'r.yml': requirements }), 'r.yml'), warn);
    const roots = { role: cwd, collection: cwd };
    const done = await install(wanted, {
      sources: sources(env),
      roots,
      memory,
      isPresent: () => false,
    });
    memory = done.memory;
    return done.failures.join() || Object.values(memory.answers)[0].contents[0].version;
  };
  return { cwd, warnings, sources, run };
}

async function galaxyWith(...versions: string[]) {
  const galaxy = await serveGalaxy();
  for (const version of versions) galaxy.publishCollection('acme.tools', version);
  return galaxy;
}

describe('Galaxy', needs('tar'), () => {
  test('the newest on any server wins, and an outage neither blocks nor takes the host back', async () => {
    const old = await galaxyWith('1.0.0');
    const newer = await galaxyWith('2.0.0');
    const early = await galaxyWith('3.0.0-rc1');
    const servers = {
      old: `url=${old.origin}`,
      newer: `url=${newer.origin}`,
      early: `url=${early.origin}`,
      none: '',
    };
    const host = hostWith(servers);
    assert.equal(await host.run(), '2.0.0');
    newer.isDown = true;
    assert.equal(await host.run(), '2.0.0');
    assert.match(host.warnings.join(), /A Galaxy server is skipped for acme.tools: .*503/);
    assert.equal(await hostWith(servers).run(), '1.0.0');
    assert.equal(
      await hostWith(servers).run('collections: [{name: acme.tools, source: early}]'),
      '3.0.0-rc1',
    );
  });

  test('under any base path, through a busy moment, and with a key that means nothing', async () => {
    const galaxy = await galaxyWith('1.0.0');
    const statuses = [502, 429];
    const { origin } = await serve(({ url }, response) => {
      const path = url.replace('/artifactory/api/ansible/remote', '');
      if (path === '/') response.writeHead(403).end();
      else
        response
          .writeHead(statuses.pop() ?? 302, { location: galaxy.origin + path, 'retry-after': '0' })
          .end();
    });
    const host = hostWith({ a: `url=${origin}/artifactory/api/ansible/remote` });
    assert.equal(
      await host.run('collections: [{name: acme.tools, verison: 2, signatures: []}]'),
      '1.0.0',
    );
    assert.match(host.warnings.join(), /'verison' is ignored.*r.yml.*Did you mean 'version'/);
  });

  test('with auth_url, the token buys an access token', async () => {
    const galaxy = await galaxyWith('1.0.0');
    galaxy.authorization = 'Bearer short-lived';
    const forms: string[] = [];
    const signOn = await serve(async (request, response) => {
      forms.push(await text(request));
      response.end('{"access_token": "short-lived"}');
    });
    const hub = `url=${galaxy.origin}/api/\nauth_url=${signOn.origin}/token\n`;
    assert.equal(await hostWith({ hub: `${hub}token=a+b` }).run(), '1.0.0');
    assert.equal(await hostWith({ hub: `${hub}client_id=me\nclient_secret=s` }).run(), '1.0.0');
    assert.deepEqual(forms, [
      'client_id=cloud-services&grant_type=refresh_token&refresh_token=a%2Bb',
      'client_id=me&grant_type=client_credentials&client_secret=s',
    ]);
  });

  test('the token file is for the default server alone', async () => {
    const galaxy = await galaxyWith('1.0.0');
    galaxy.authorization = 'Token from-file';
    const files = { '.ansible/galaxy_token': 'token: from-file\n' };
    assert.equal(
      await hostWith({}, files).run(undefined, { ANSIBLE_GALAXY_SERVER: galaxy.origin }),
      '1.0.0',
    );
    assert.match(await hostWith({ a: `url=${galaxy.origin}` }, files).run(), /401/);
    assert.match(
      await hostWith({}, files).run(
        `collections: [{name: acme.tools, source: "${galaxy.origin}"}]`,
      ),
      /401/,
    );
  });

  test("a role's master is taken although it is no tag", async () => {
    const galaxy = await serveGalaxy();
    galaxy.publishRole('acme.web', '1.0');
    const sources = hostWith({ a: `url=${galaxy.origin}` }).sources();
    const { identity, isMoving } = await findOnGalaxy(parseRole('acme.web,master'), sources);
    assert.deepEqual(
      [identity.split(' ')[0], isMoving],
      ['https://github.com/owner/role/archive/master.tar.gz', true],
    );
    await assert.rejects(
      findOnGalaxy(parseRole('acme.web,other'), sources),
      /version other was not found/,
    );
  });

  test("an archive gets the repository's token on its origin, and nowhere else", async () => {
    const archive = tarball(roleFiles('packed', 'private'));
    const forge = () =>
      serve(({ headers }, response) =>
        response.writeHead(headers.authorization === 'Bearer t' ? 200 : 404).end(archive),
      );
    const own = await forge();
    const other = await forge();
    const host = hostWith(
      {},
      {},
      { repo: `${own.origin}/site.git`, tokenFile: join(scratch({ t: 't' }), 't') },
    );
    await host.run(`- ${own.origin}/web.tar.gz`);
    assert.match(readFileSync(join(host.cwd, 'web/tasks/main.yml'), 'utf8'), /private/);
    assert.match(await host.run(`- ${other.origin}/db.tar.gz`), /404/);
  });
});
