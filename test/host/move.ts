// docs/migrating.md, from the real ansible-pull under the real cron and systemd.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, before, describe, test } from 'node:test';
import { parse } from 'yaml';
import { INSTALL } from '../support/case-files.ts';
import { makeRepository, serveGit } from '../support/git.ts';
import { root } from '../support/kedge.ts';
import { Host } from './host.ts';

const deb = process.env.KEDGE_TEST_DEB;
assert.ok(deb, 'run this with: npm run test:host -- move');

const CRONTAB = '/var/spool/cron/crontabs/deploy';
const CHECKOUT = '/home/deploy/.ansible/pull/*';
/** Each depends on who runs the playbook, or from where. */
const TASKS = [
  {
    become: true,
    copy: {
      dest: '/srv/site/db',
      content: "{{ lookup('password', 'credentials/db') }}",
      mode: '0600',
    },
  },
  {
    copy: {
      dest: '~/site/who',
      content: "{{ lookup('env', 'LOGNAME') }} {{ lookup('env', 'SITE') }} {{ word }}",
    },
  },
  { file: { path: '~/site/link', src: '{{ playbook_dir }}/local.yml', state: 'link' } },
];
const FILES = `find /srv/site /home/deploy/site ${CHECKOUT}/credentials -printf '%p %u %m %l %i %C@\\n' \\
  -type f -exec md5sum {} + | sort`;
const AGENTS = 'ps -C kedge -o user=';

function playbook(word: string, moreTasks: object[] = []) {
  const play = {
    hosts: 'localhost',
    gather_facts: false,
    vars: { word },
    tasks: [...TASKS, ...moreTasks],
  };
  return { 'local.yml': JSON.stringify([play]) };
}

function hostWithAnsible(name: string, port: number) {
  const host = new Host(name, process.env.KEDGE_TEST_DEBIAN, [`--bind-ro=${deb}:/srv/kedge.deb`]);
  const repository = makeRepository(playbook('first'));
  before(async () => {
    await serveGit(repository.path, { port });
    await host.boot();
    await host.sh(`${INSTALL} ansible-core python3-apt git cron
      useradd -m deploy; echo 'deploy ALL=(ALL) NOPASSWD: ALL' > /etc/sudoers.d/deploy
      mkdir /srv/site; runuser -u deploy mkdir /home/deploy/site`);
  });
  after(() => host.destroy());
  const applied = (text: string) => host.waitFor(`grep -qs '${text}' /home/deploy/site/who`, 240);
  return { host, repository, applied, url: `http://127.0.0.1:${port}/site` };
}

function cronChecks() {
  const { host, repository, applied, url } = hostWithAnsible('cron', 8011);
  const line = `* * * * * flock -n /tmp/pull.lock nice ansible-pull -U ${url} >>~/pull.log 2>&1`;
  const crontab = `SITE=lisbon\n${line}\n* * * * * touch ~/tick`;
  let files: string;

  test("cron runs an ordinary user's ansible-pull, which makes a password", async () => {
    await host.sh(`echo '${crontab}' | crontab -u deploy -; dpkg -i /srv/kedge.deb`);
    await host.waitFor('grep -qs "ok=3.*failed=0" /home/deploy/pull.log', 240);
    await host.waitFor('flock -n /tmp/pull.lock true');
    files = await host.sh(FILES);
  });
  test('a plain install would warn of the job and the password', async () => {
    const said = await host.sh(`kedge install -U ${url} --dry-run --no-verify 2>&1`);
    assert.match(said, /crontabs\/deploy:\d+ still runs ansible-pull/);
    assert.match(said, /not in git.*credentials\/db/);
  });
  test('a dry run shows the settings and no changes, and turns nothing off', async () => {
    const said = await host.sh('kedge install --from-cron --dry-run');
    assert.match(said, new RegExp(`as deploy\n[^]*repo: ${url}\n[^]*SITE=lisbon[^]*No changes`));
    assert.equal(await host.sh('crontab -u deploy -l; test ! -e /home/deploy/.config'), crontab);
  });
  test("root does not follow the user's link to write the settings", async () => {
    await host.sh('runuser -u deploy -- ln -s /etc/sudoers.d /home/deploy/.config');
    const { status, stderr } = await host.run('kedge install --from-cron');
    await host.sh('rm /home/deploy/.config; test ! -e /etc/sudoers.d/kedge');
    assert.notEqual(status, 0);
    assert.match(stderr, /deploy cannot use/);
    assert.equal(await host.sh('crontab -u deploy -l'), crontab);
  });
  test('the move leaves every file as it was, and one agent running', async () => {
    await host.sh('cd /root; kedge install --from-cron; kedge sync --wait; kedge status --strict');
    assert.equal(await host.sh(FILES), files);
    await host.waitFor(`test "$(${AGENTS})" = deploy`);
    assert.equal(
      await host.sh('crontab -u deploy -l'),
      crontab.replace(line, `#Replaced by kedge: ${line}`),
    );
    assert.equal(
      await host.sh(`stat -c '%U %G %a' ${CRONTAB}; find /home/deploy ! -user deploy`),
      'deploy crontab 600',
    );
    assert.doesNotMatch(await host.sh('kedge history --json'), /"status": "(changed|failed)"/);
  });
  test('cron goes on with the other line, and no longer runs that one', async () => {
    await host.sh('flock /tmp/pull.lock rm /home/deploy/tick /home/deploy/pull.log');
    await host.waitFor('test -e /home/deploy/tick');
    await host.sh('sleep 1; test ! -e /home/deploy/pull.log');
  });
  test('the same command again changes nothing', async () => {
    assert.match(await host.sh('kedge install --from-cron'), /Nothing to change/);
  });
  test('status says when the job has come back, and the same command turns it off again', async () => {
    await host.sh(`echo '${crontab}' | crontab -u deploy -`);
    assert.match((await host.run('kedge status')).stderr, /runs ansible-pull again/);
    assert.equal(
      await host.sh('kedge install --from-cron >/dev/null; kedge status 2>&1 >/dev/null'),
      '',
    );
  });
  test("root's commands and the user's reach the same agent, also after a reboot", async () => {
    repository.commit(playbook('second'));
    await host.reboot();
    await applied('deploy lisbon second');
    await host.sh('cd /root; kedge pull; kedge why /srv/site/db; kedge pause disk');
    assert.match(await host.sh('runuser -l deploy -c "kedge status"'), /Paused +by root/);
    assert.equal(await host.sh('kedge resume >&2; find /home/deploy ! -user deploy'), '');
  });
  test('on the way back, cron runs the job again in the same checkout', async () => {
    const password = await host.sh('cat /srv/site/db');
    await host.sh('kedge uninstall --to-cron');
    assert.equal(await host.sh(`${AGENTS} || crontab -u deploy -l`), crontab);
    repository.commit(playbook('third'));
    await applied('deploy lisbon third');
    assert.equal(await host.sh('cat /srv/site/db'), password);
  });
}

/** The play of docs/migrating.md, with the package from a file. */
function ringPlay(moved: string) {
  const page = readFileSync(join(root, 'docs/migrating.md'), 'utf8');
  const [, play] = /```yaml\n(# kedge\.yml[^]*?)```/.exec(page);
  return play.replace(/https:\S+\.deb/, '/srv/kedge.deb').replace('[web1]', `[${moved}]`);
}

function ringChecks() {
  const { host, repository, applied, url } = hostWithAnsible('ring', 8012);
  const linger = {
    command: { cmd: 'sh -c "sleep 3; touch /tmp/old-run-ended"', creates: '/tmp/old-run-ended' },
  };
  const mustFollow = {
    command: 'test -e /tmp/old-run-ended',
    changed_when: false,
    when: 'kedge_version is defined',
  };
  const push = (word: string, ring: string) => {
    const [site] = parse(playbook(word, [mustFollow])['local.yml']);
    const last = {
      hosts: 'localhost',
      gather_facts: false,
      tasks: [{ ...linger, when: 'kedge_version is not defined' }],
    };
    repository.commit({
      'local.yml': JSON.stringify([site, { import_playbook: 'kedge.yml' }, last]),
      'kedge.yml': ringPlay(ring),
      hosts: 'ring\nlocalhost\n',
    });
  };

  test('a run of the timer moves its own host, and kedge waits for its end', async () => {
    push('first', 'ring');
    host.write({
      '/etc/systemd/system/ansible-pull.timer':
        '[Timer]\nOnActiveSec=1\nOnUnitInactiveSec=1h\nAccuracySec=1\n[Install]\nWantedBy=timers.target\n',
      '/etc/systemd/system/ansible-pull.service': `[Service]\nType=oneshot\nUser=deploy\nExecStart=ansible-pull -U ${url} -i hosts\n`,
    });
    await host.sh('systemctl enable --now ansible-pull.timer');
    await host.waitFor('test -e /tmp/old-run-ended || systemctl -q is-failed ansible-pull', 240);
    await host.sh('kedge sync --wait; kedge status --strict');
    assert.doesNotMatch(await host.sh('kedge history --json'), /"status": "(changed|failed)"/);
    const states =
      'systemctl is-enabled ansible-pull.timer || systemctl is-active ansible-pull.{timer,service}';
    assert.equal((await host.run(states)).stdout, 'disabled\ninactive\ninactive\n');
    await host.waitFor(`test "$(${AGENTS})" = deploy`);
  });
  test('a host that is taken out of the ring goes back by itself', async () => {
    push('second', '');
    await host.sh('kedge sync');
    await host.waitFor(`systemctl -q is-active ansible-pull.timer && ! ${AGENTS}`);
    await host.waitFor(
      'test "$(journalctl -u ansible-pull -o cat | grep -c ^ring.*failed=0)" -ge 2',
      240,
    );
    await applied('second');
    await host.sh('systemctl is-enabled ansible-pull.timer; ! systemctl is-enabled kedge');
  });
}

describe('the move from ansible-pull', { concurrency: true }, () => {
  describe("an ordinary user's cron line", { concurrency: 1 }, cronChecks);
  describe('ring by ring', { concurrency: 1 }, ringChecks);
});
