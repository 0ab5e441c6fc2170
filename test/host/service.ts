// The .deb and its units on hosts with no Python, git or Node. The tests of one host build on each other.
import assert from 'node:assert/strict';
import { after, before, describe, test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { makeRepository, serveGit } from '../support/git.ts';
import { Host } from './host.ts';

const deb = process.env.KEDGE_TEST_DEB;
assert.ok(deb, 'run this with: npm run test:host -- service');

const MAIN_PID = 'systemctl show -p MainPID --value kedge';
const IDLE = 'systemctl show -p StatusText --value kedge | grep -q ^idle';

/** Gives a suite a host with the package on it, and a repository whose playbook writes a word to ~/word. */
function hostWithPackage(name: string, port: number) {
  const host = new Host(name, process.env.KEDGE_TEST_DEBIAN, [`--bind-ro=${deb}:/srv/kedge.deb`]);
  const repository = makeRepository();
  let server;
  const site = {
    url: `http://127.0.0.1:${port}/site`,
    open: async () => (server = await serveGit(repository.path, { port })),
    close: () => server.close(),
    push(word: string, ...tasksBefore: object[]) {
      const tasks = [
        ...tasksBefore,
        { name: 'write the word', copy: { content: word, dest: '~/word' } },
      ];
      repository.commit({ 'local.yml': JSON.stringify([{ hosts: 'localhost', tasks }]) });
    },
    applied: (word: string, home = '/root') => host.waitFor(`grep -qsx ${word} ${home}/word`),
    async appearsLate(word: string) {
      site.close();
      site.push(word);
      await host.reboot();
      // The 20 s count from when kedge has found no repository.
      await host.waitFor(
        'journalctl -b -o verbose | grep -qE "KEDGE_EVENT=fetch_failed|Waiting for the repository"',
      );
      await sleep(20_000);
      assert.notEqual(await host.sh('cat /root/word'), word);
      await site.open();
      await site.applied(word);
    },
  };
  before(async () => {
    site.push('first');
    await site.open();
    await host.boot();
    await host.sh('test -z "$(type -P python3 git node)"; dpkg -i /srv/kedge.deb');
  });
  after(() => host.destroy());
  return { host, site };
}

function agentChecks() {
  const { host, site } = hostWithPackage('agent', 8001);
  const install = `kedge install -U ${site.url} --poll 1s -s 0`;

  test('the package alone starts nothing, and its units verify', async () => {
    assert.equal((await host.run('systemctl is-active kedge')).stdout, 'inactive\n');
    assert.equal(
      await host.sh('systemd-analyze verify --man=no /usr/lib/systemd/system/kedge* 2>&1'),
      '',
    );
  });
  test('one command converges the host', async () => {
    await host.sh(install);
    await site.applied('first');
    assert.equal(
      await host.sh('stat -c %a /etc/kedge /etc/kedge/kedge.yml /var/lib/kedge | xargs'),
      '700 600 700',
    );
    assert.equal(await host.sh('find /etc/systemd/system -type f -name "kedge*"'), '');
    await host.sh('grep -x "lifeline: 2m" /etc/kedge/kedge.yml');
  });
  test('the same command again changes nothing', async () => {
    const state = `${MAIN_PID}; stat -c '%i %z' /etc/kedge/kedge.yml`;
    const before = await host.sh(state);
    assert.match(await host.sh(install), /Nothing to change/);
    assert.equal(await host.sh(state), before);
  });
  test('a push converges it again, and the journal and the status say so', async () => {
    site.push('second');
    await site.applied('second');
    await host.sh('kedge sync --wait');
    await host.waitFor(`systemctl status kedge | grep -q 'Status: "idle; commit .* ok at'`);
    const journal = await host.sh('journalctl -u kedge -o cat');
    assert.match(journal, /changed.*write the word/);
    assert.match(journal, /\bok=\d+ changed=0/);
    assert.match(
      await host.sh('journalctl -u kedge -o cat KEDGE_EVENT=run_end KEDGE_STATUS=changed'),
      /changed=1/,
    );
  });
  test('a reload reads the settings again', async () => {
    await host.sh('systemctl reload kedge');
    await host.waitFor('journalctl -u kedge | grep -q "settings were reloaded"');
  });
  const troubles = {
    'with settings that do not parse': ['poll: [', 'on old settings'],
    'with its port taken': [
      `listen: ${new URL(site.url).host}`,
      'the listen address cannot be used',
    ],
  };
  for (const [name, [line, trouble]] of Object.entries(troubles)) {
    test(`it starts and converges ${name}, and says so until that is mended`, async () => {
      const saysSo = `kedge status --json | grep -q '${trouble}'`;
      await host.sh(`echo '${line}' >> /etc/kedge/kedge.yml; systemctl restart kedge`);
      site.push('troubled');
      await site.applied('troubled');
      await host.sh(`${saysSo}; sed -i '$d' /etc/kedge/kedge.yml; systemctl reload kedge`);
      await host.waitFor(`! ${saysSo}`);
      site.push('second');
      await site.applied('second');
    });
  }
  test('it converges after a reboot', async () => {
    await host.sh('rm /root/word');
    await host.reboot();
    await site.applied('second');
  });
  test('it converges when the repository appears 20 s after the boot', () =>
    site.appearsLate('late'));
}

function bootChecks() {
  const { host, site } = hostWithPackage('boot', 8002);

  test('--at-boot converges the host, with no daemon', async () => {
    await host.sh(`kedge install -U ${site.url} --at-boot`);
    assert.equal(await host.sh('cat /root/word'), 'first');
    assert.equal(
      (await host.run('systemctl is-enabled kedge kedge-once')).stdout,
      'disabled\nenabled\n',
    );
    await host.waitFor('journalctl -u kedge-once | grep -q "ok=2 *changed=1"');
  });
  test('a push is applied at the next boot, before the units that are ordered after it', async () => {
    host.write({
      '/etc/systemd/system/after.service':
        '[Unit]\nAfter=kedge-once.service\n[Service]\nType=oneshot\nExecStart=cp /root/word /run/seen\n' +
        '[Install]\nWantedBy=multi-user.target\n',
    });
    await host.sh('systemctl enable after');
    site.push('second');
    await host.reboot();
    assert.equal(await host.sh('systemctl -q disable after; cat /run/seen'), 'second');
  });
  test('it converges when the repository appears 20 s after the boot', () =>
    site.appearsLate('late'));
  test('without the repository the boot goes on, and the commit in hand is applied at the deadline', async () => {
    // Until its end, the lifeline would blame the commit for the outage.
    await host.waitFor('systemctl -q is-active kedge-once');
    site.close();
    await host.sh('rm /root/word; echo "boot_deadline: 8s" >> /etc/kedge/kedge.yml');
    await host.reboot();
    assert.equal((await host.run('systemctl is-active kedge-once')).stdout, 'activating\n');
    await host.waitFor('systemctl -q is-active kedge-once');
    assert.equal(await host.sh('cat /root/word'), 'late');
    await site.open();
  });
  test('the timer converges it again and again', async () => {
    await host.sh('kedge install --timer --converge 2s');
    for (const word of ['tick', 'tock']) {
      site.push(word);
      await site.applied(word);
    }
    await host.waitFor('kedge history | grep -qw schedule');
  });
}

function recoveryChecks() {
  const { host, site } = hostWithPackage('recovery', 8003);

  test('a daemon that a task started outlives a restart', async () => {
    site.push('started', {
      shell: { cmd: 'sleep 1000 >/dev/null 2>&1 & echo $! >/run/mine', creates: '/run/mine' },
    });
    await host.sh(`kedge install -U ${site.url} --poll 1s -s 0`);
    await site.applied('started');
    await host.sh('systemctl restart kedge; grep -qx sleep /proc/$(cat /run/mine)/comm');
  });
  test('a stop lets the current task finish, and starts no other', async () => {
    site.push('stopped', {
      shell: { cmd: 'touch /run/begun; sleep 3; touch /run/done', creates: '/run/done' },
    });
    await host.waitFor('test -e /run/begun');
    assert.equal(
      await host.sh('systemctl stop kedge; test -e /run/done; cat /root/word'),
      'started',
    );
    await host.sh('systemctl start kedge');
    await site.applied('stopped');
  });
  for (const signal of ['KILL', 'STOP']) {
    test(`it recovers from SIG${signal}`, async () => {
      await host.waitFor(IDLE);
      const pid = await host.sh(MAIN_PID);
      await host.sh(`kill -${signal} ${pid}`);
      site.push(signal);
      await site.applied(signal);
      await host.sh(`test ! -e /proc/${pid}`);
    });
  }
  test('the second restart waited longer', async () => {
    const times = await host.sh(
      'systemctl show -p ExecMainStartTimestampMonotonic -p InactiveExitTimestampMonotonic kedge',
    );
    const [one, other] = times.match(/\d+/g).map(Number);
    assert.ok(Math.abs(one - other) >= 4_000_000, times);
  });
}

function upgradeChecks() {
  const { host, site } = hostWithPackage('upgrade', 8004);
  const installedVersion = "dpkg-query -W -f '${Version}' kedge";

  test("a playbook waits for apt's lock, upgrades kedge, and goes on to its end", async () => {
    await host.sh(`kedge install -U ${site.url} --poll 1s -s 0; cp /etc/kedge/kedge.yml /run/settings
      dpkg-deb -R /srv/kedge.deb /var/tmp/next; sed -i 's/^Version: .*/Version: 99/' /var/tmp/next/DEBIAN/control
      dpkg-deb -Znone -b /var/tmp/next /srv/next.deb`);
    await site.applied('first');
    const pid = await host.sh(MAIN_PID);
    host.write({
      '/srv/hold-lock': `#!/usr/bin/perl
        use Fcntl; open my $file, "+>>", "/var/lib/dpkg/lock-frontend" or die $!;
        fcntl $file, F_SETLK, my $range = pack "s x30", F_WRLCK or die $!;
        system "touch /run/held"; sleep 1 until -e "/run/upgrading"; sleep 4`,
    });
    await host.sh('systemd-run /srv/hold-lock');
    await host.waitFor('test -e /run/held');
    const asAnother = { command: 'true', become: true, become_user: 'daemon' };
    site.push(
      'upgraded',
      { command: 'touch /run/upgrading' },
      { apt: { deb: '/srv/next.deb' } },
      asAnother,
    );
    await site.applied('upgraded');
    await host.waitFor(IDLE);
    assert.equal(await host.sh(installedVersion), '99');
    assert.notEqual(await host.sh(MAIN_PID), pid);
    assert.equal(await host.sh(`readlink /proc/$(${MAIN_PID})/exe`), '/usr/lib/kedge/node');
    assert.doesNotMatch(
      await host.sh('cmp /etc/kedge/kedge.yml /run/settings; kedge history --json'),
      /"status": "failed"/,
    );
    site.push('after');
    await site.applied('after');
  });
  test('removal stops the agent, and keeps the settings and the state for the next install', async () => {
    await host.sh(
      'dpkg -r kedge; cmp /etc/kedge/kedge.yml /run/settings; test -d /var/lib/kedge/history',
    );
    assert.equal(
      await host.sh('find /etc/systemd -name "kedge*"; systemctl is-active kedge || true'),
      'inactive',
    );
    site.push('back');
    await host.sh('dpkg -i /srv/next.deb; kedge install');
    await site.applied('back');
  });
  test('uninstall keeps the state, unless it is told to purge', async () => {
    await host.sh(
      'kedge uninstall; test -d /var/lib/kedge/history; test ! -e /etc/kedge/kedge.yml',
    );
    assert.equal(
      (await host.run('systemctl is-active kedge || systemctl is-enabled kedge')).stdout,
      'inactive\ndisabled\n',
    );
    assert.equal(
      await host.sh('kedge uninstall --purge >&2; test ! -e /var/lib/kedge; ls /etc/kedge'),
      '',
    );
  });
  test("a user's own agent keeps their files, also after a reboot", async () => {
    await host.sh(`apt-get -qq update; apt-get -qq install --no-install-recommends libpam-systemd
      useradd -m desk`);
    // The logind of Debian 13 refuses a caller from outside the host's control groups.
    await host.sh('systemd-run --wait loginctl enable-linger desk');
    await host.waitFor('systemctl -q is-active user@$(id -u desk)');
    await host.sh(`runuser -l desk -c 'kedge install -U ${site.url} --poll 1s -s 0'`);
    await site.applied('back', '/home/desk');
    site.push('dotfiles');
    await host.reboot();
    await site.applied('dotfiles', '/home/desk');
    assert.equal(await host.sh('stat -c %U /home/desk/word; cat /root/word'), 'desk\nback');
    await host.sh(`runuser -l desk -c 'kedge install --at-boot && kedge uninstall --purge'`);
    assert.equal(
      await host.sh('find /home/desk/.config /home/desk/.local -name "kedge*" ! -empty'),
      '',
    );
  });
  test('a purge leaves nothing of the package', async () => {
    await host.sh('dpkg -P kedge');
    assert.equal(await host.sh('find /etc /usr /var/lib /var/cache -name "*kedge*"'), '');
  });
}

// Most of the time goes in waiting, so the hosts run side by side.
describe('the service', { concurrency: true }, () => {
  describe('the agent', { concurrency: 1 }, agentChecks);
  describe('with no daemon', { concurrency: 1 }, bootChecks);
  describe('restarts', { concurrency: 1 }, recoveryChecks);
  describe('upgrade and removal', { concurrency: 1 }, upgradeChecks);
});
