import assert from 'node:assert/strict';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { checkWebhook } from '../../agent/daemon/webhook.ts';
import { FLUSH, packet } from '../../agent/source/transports/packets.ts';
import { UserConfig } from '../../agent/source/transports/user-config.ts';
import { knownSecrets } from '../../agent/values/secrets.ts';
import { git, makeRepository } from '../support/git.ts';
import { scratch } from '../support/kedge.ts';
import { needs } from '../support/needs.ts';
import { createHmac } from 'node:crypto';
import { Readable } from 'node:stream';
import { openCheckout, serve, withEnvironment } from './support.ts';

interface Case {
  /** The one login that the server takes; "-" is none. */
  takes: string;
  user?: string;
  token?: string;
  /** In the home folder. HOST stands for the server's. */
  files?: Record<string, string>;
  /** The logins that the server sees in two polls. */
  sees: string;
  fails?: true;
}

const STORE =
  'http://other:theirs@elsewhere\nhttp://nopassword@HOST\nhttp://me:mine@HOST/a\nhttp://you:yours@HOST/site\n';
const HELPER = `"!f() { grep -q host=HOST && echo username=helped && echo password=$1; }; f"`;

const CASES: Record<string, Case> = {
  'stale entries do not reach a public repository': {
    takes: '-',
    files: { '.git-credentials': STORE, '.netrc': 'default login old password stale' },
    sees: '- -',
  },
  'the first whole entry for the host': {
    takes: 'me:mine',
    files: { '.git-credentials': STORE },
    sees: '- me:mine me:mine',
  },
  "the entry for the URL's user": {
    takes: 'you:yours',
    user: 'you',
    files: { '.config/git/credentials': STORE },
    sees: '- you:yours you:yours',
  },
  'the entry for the path, with useHttpPath': {
    takes: 'you:yours',
    files: {
      kept: STORE,
      '.gitconfig': '[credential]\nhelper = store --file ~/kept\nuseHttpPath\n',
    },
    sees: '- you:yours you:yours',
  },
  'a stale .netrc, then the store': {
    takes: 'me:mine',
    files: { '.git-credentials': STORE, '.netrc': 'default login old password stale' },
    sees: '- old:stale me:mine me:mine',
  },
  'a helper from an included file, after a reset and one that fails': {
    takes: 'helped:get',
    files: {
      '.git-credentials': STORE,
      '.gitconfig': '[credential]\nhelper = store\n[include]\npath = more\n',
      more: `[credential "http://HOST"]\nhelper =\nhelper = /missing\nhelper = ${HELPER}\n`,
    },
    sees: '- helped:get helped:get',
  },
  "not another server's helper": {
    takes: 'helped:get',
    files: { '.gitconfig': `[credential "http://elsewhere"]\nhelper = ${HELPER}\n` },
    sees: '-',
    fails: true,
  },
  extraHeader: {
    takes: 'Bearer abc',
    files: { '.gitconfig': '[http "http://HOST/site"]\nextraHeader = Authorization: Bearer abc\n' },
    sees: 'Bearer abc Bearer abc',
  },
  "Bitbucket Cloud's token": {
    takes: 'x-token-auth:t',
    token: 't',
    sees: 'x-access-token:t x-token-auth:t x-token-auth:t',
  },
  "Bitbucket Data Center's token": {
    takes: 'Bearer t',
    token: 't',
    sees: 'x-access-token:t x-token-auth:t Bearer t Bearer t',
  },
  'a stale token and a public repository': { takes: '-', token: 'me:stale', sees: 'me:stale - -' },
  'a token as the user': {
    takes: 'lone-token:',
    user: 'lone-token',
    sees: '- lone-token: lone-token:',
  },
  'a name with a token': {
    takes: 'contoso:t',
    user: 'contoso',
    token: 't',
    sees: 'contoso:t contoso:t',
  },
  'a name with a stored password': {
    takes: 'fabrikam:p',
    user: 'fabrikam',
    files: { '.netrc': 'machine 127.0.0.1 login fabrikam password p' },
    sees: '- fabrikam:p fabrikam:p',
  },
};

test('credentials are chosen as git chooses them', async () => {
  for (const [name, { takes, user, token, files = {}, sees, fails }] of Object.entries(CASES)) {
    const seen: string[] = [];
    const { port } = await serve(({ headers: { authorization = '-' } }, response) => {
      seen.push(authorization.startsWith('Basic ') ? atob(authorization.slice(6)) : authorization);
      response.writeHead(seen.at(-1) === takes ? 200 : 401, {
        'content-type': 'application/x-git-upload-pack-result',
      });
      response.end(packet(`${'1'.repeat(40)} HEAD\n`) + FLUSH);
    });
    const host = `127.0.0.1:${port}`;
    const filled = Object.entries(files).map(([path, text]) => [
      path,
      text.replaceAll('HOST', host),
    ]);
    const home = scratch({ ...Object.fromEntries(filled), token: token ?? '' });
    const url = `http://${user ? `${user}@` : ''}${host}/site`;
    const remote = openCheckout(url, { tokenFile: token && join(home, 'token') }).remote();
    const polls = withEnvironment({ HOME: home }, () => remote.tip().then(() => remote.tip()));
    await (fails ? assert.rejects(polls, /401/, name) : polls);
    assert.equal(seen.join(' '), sees, name);
  }
  const isSecret = ['lone-token', 'contoso', 'fabrikam'].map((user) => knownSecrets().has(user));
  assert.deepEqual(isSecret, [true, false, false]);
});

describe("the user's git configuration", needs('git'), () => {
  test('is matched to a URL as git does it', async () => {
    const sections = [
      'https://example.com',
      'https://*.example.com',
      'https://a.example.com/team',
      'https://me@example.com',
    ];
    const text = [...sections, 'http://example.com:8080'].map(
      (url) => `[http "${url}"] proxy = "${url}" # note\n`,
    );
    const file = join(scratch({ config: `${text.join('')}[HTTP]\n\tProxy = any\n` }), 'config');
    const env = { GIT_CONFIG_GLOBAL: file };
    const config = await withEnvironment(env, async () => new UserConfig());
    const hosts = [
      'example.com:443',
      'me@example.com',
      'a.example.com',
      'b.a.example.com',
      'example.com:8080',
    ];
    for (const url of hosts.flatMap((host) => [
      `https://${host}/team/x`,
      `https://${host}/teams`,
      `http://${host}/`,
    ])) {
      assert.equal(
        config.get('http.proxy', new URL(url)),
        git('/', ['config', '--get-urlmatch', 'http.proxy', url], { env }),
        url,
      );
    }
  });

  test('insteadOf takes the longest prefix', async () => {
    const site = makeRepository({ a: '1' });
    const rules = `[url "/nowhere/"]\ninsteadOf = corp://\n[url "${site.path}"]\ninsteadOf = corp://site\n`;
    const HOME = scratch({ '.gitconfig': rules });
    assert.equal(
      await withEnvironment({ HOME }, () => openCheckout('corp://site').sync()),
      site.head(),
    );
  });
});

test("Bitbucket's webhook is judged by its X-Hub-Signature", async () => {
  const signed = (secret: string) => ({
    'x-hub-signature': `sha256=${createHmac('sha256', secret).update('{}').digest('hex')}`,
  });
  const judge = (secret: string) =>
    checkWebhook(signed(secret), Readable.from([Buffer.from('{}')]), 'right');
  assert.deepEqual([await judge('right'), await judge('wrong')], ['genuine', 'forged']);
});
