// The undo of steps that are not files, against the real programs. It runs inside a throwaway host that has
// git and those programs.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { describe, test } from 'node:test';
import { makeSite } from '../drift/support.ts';

assert.ok(
  process.env.KEDGE_TEST_DISPOSABLE_HOST,
  'this changes the machine: run it with npm run test:host -- undo',
);

const sh = (script: string) =>
  execFileSync('bash', ['-ec', script], { encoding: 'utf8', stdio: 'pipe' }).trim();

interface Trial {
  setup?: string;
  tasks: object[];
  /** Shows the state that the run must change, and the rollback must bring back. */
  observe: string;
}

async function pulled(tasks: object[], handlers: object[] = []) {
  const site = makeSite();
  site.push([], []);
  await site.expect(0, 'pull');
  site.push(tasks, handlers);
  await site.expect(0, 'pull');
  return site;
}

function undoes(name: string, { setup = '', tasks, observe }: Trial) {
  test(name, async () => {
    sh(setup);
    const before = sh(observe);
    const site = await pulled(tasks);
    assert.notEqual(sh(observe), before);
    const output = await site.expect(0, 'rollback');
    assert.equal(sh(observe), before, output);
    assert.doesNotMatch(output, /cannot be undone/);
  });
}

describe('iptables', () => {
  const observe = 'iptables -S; ip6tables -S; iptables -t nat -S';
  const setup = `for t in iptables ip6tables; do $t -P INPUT ACCEPT; $t -P FORWARD ACCEPT; $t -F; $t -X; done
    iptables -N mine; iptables -A mine -j RETURN
    for port in 22 80 80 443; do iptables -A INPUT -p tcp --dport $port -j ACCEPT; done
    iptables -A INPUT -m comment --comment "it's a \\"b\\" \\\\ c" -j mine`;
  const port = (number: number, more = {}) => ({
    iptables: {
      chain: 'INPUT',
      protocol: 'tcp',
      destination_port: number,
      jump: 'ACCEPT',
      ...more,
    },
  });
  undoes('added rules, chains and policies', {
    setup,
    observe,
    tasks: [
      { iptables: { chain: 'fresh', chain_management: true, jump: 'DROP' } },
      port(1, { jump: 'fresh', action: 'insert', rule_num: 2 }),
      port(2, { ip_version: 'both' }),
      { iptables: { table: 'nat', chain: 'POSTROUTING', jump: 'MASQUERADE' } },
      { iptables: { chain: 'FORWARD', policy: 'DROP' } },
    ],
  });
  undoes('removed rules go back to their places', {
    setup,
    observe,
    tasks: [port(22, { state: 'absent' }), port(80, { state: 'absent' })],
  });
  undoes('a flush, and the chain that is removed after it', {
    setup,
    observe,
    tasks: [
      { iptables: { flush: true } },
      { iptables: { chain: 'mine', chain_management: true, state: 'absent' } },
      port(22),
    ],
  });

  test('what others did since stays, and the handler that saves the rules runs', async () => {
    sh(setup);
    const save = { name: 'Save', shell: 'iptables -S >/run/saved-rules' };
    const site = await pulled(
      [{ ...port(1), notify: 'Save' }, port(443, { state: 'absent' }), port(2)],
      [save],
    );
    const rule = (number: number) => `INPUT -p tcp --dport ${number} -j ACCEPT`;
    sh(`iptables -A ${rule(9)}; iptables -D ${rule(2)}; iptables -D ${rule(22)}`);
    await site.expect(0, 'rollback');
    assert.deepEqual(sh('grep -oP "dport \\K\\d+" /run/saved-rules').split('\n'), [
      '80',
      '80',
      '443',
      '9',
    ]);
  });

  test('a rollback that is killed among the rules is finished by the next', async () => {
    sh(
      `${setup}; for port in $(seq 1000 1100); do iptables -A mine -p udp --dport $port -j DROP; done`,
    );
    const before = sh(observe);
    const site = await pulled([{ iptables: { flush: true } }]);
    sh(
      `kedge rollback --config ${site.config} & until iptables -S | grep -q 1010; do :; done; kill -9 $!`,
    );
    assert.notEqual(sh(observe), before);
    await site.expect(0, 'rollback');
    assert.equal(sh(observe), before);
  });

  test('a rule under no_log is undone without being stored', async () => {
    sh(setup);
    const before = sh(observe);
    const site = await pulled([{ ...port(1, { source: '192.0.2.77' }), no_log: true }, port(2)]);
    assert.equal(sh(`grep -rl 192.0.2.77 ${site.out}/state || true`), '');
    await site.expect(0, 'rollback');
    assert.equal(sh(observe), before);
  });
});

describe('sysctl', () => {
  const live =
    'cd /proc/sys/net/ipv4; cat ip_default_ttl ip_local_port_range ip_local_reserved_ports tcp_syn_retries';
  const set = (name: string, value: string, more = {}) => ({
    sysctl: { name: `net.ipv4.${name}`, value, sysctl_file: '/etc/sysctl.d/undo.conf', ...more },
  });
  undoes('values, with those of other lines that the reload brought in', {
    setup: 'echo net.ipv4.tcp_syn_retries=3 >/etc/sysctl.d/undo.conf',
    observe: `${live} /etc/sysctl.d/undo.conf`,
    tasks: [
      set('ip_default_ttl', '9'),
      set('ip_default_ttl', '10', { sysctl_set: true }),
      set('ip_local_port_range', '20000 30000'),
      set('ip_local_reserved_ports', '25000', { reload: false, sysctl_set: true }),
    ],
  });

  test('a value that someone has set since stays', async () => {
    const site = await pulled([set('ip_default_ttl', '9')]);
    sh('sysctl -w net.ipv4.ip_default_ttl=77');
    await site.kedge('rollback');
    assert.equal(sh('sysctl -n net.ipv4.ip_default_ttl'), '77');
  });
});

describe('services', () => {
  const UNIT = '/etc/systemd/system/undo.service';
  const unit = (word: string) =>
    `[Service]\nExecStartPre=sh -c 'echo ${word} $(cat /etc/undo.conf) >/run/undo'\nExecStart=sleep infinity\n` +
    '[Install]\nWantedBy=multi-user.target\n';
  writeFileSync('/run/undo.service', unit('old'));
  const clear = `systemctl disable --now undo || true; rm -f ${UNIT} /run/undo; echo old >/etc/undo.conf`;
  const stopped = `${clear}; cp /run/undo.service ${UNIT}; systemctl daemon-reload; systemctl reset-failed`;
  const running = `${stopped}; systemctl enable --now undo`;
  const observe = `systemctl is-enabled undo || true; systemctl is-active undo && cat /run/undo; readlink ${UNIT} || true`;
  const systemd = (options: object) => ({ systemd: { name: 'undo', ...options } });
  const newConf = { copy: { dest: '/etc/undo.conf', content: 'new' } };
  const newUnit = { copy: { dest: UNIT, content: unit('new') } };
  const trials: Record<string, [string, object[]]> = {
    'a new unit': [
      clear,
      [newUnit, systemd({ daemon_reload: true, enabled: true, state: 'started' })],
    ],
    'a stop that follows the edits': [
      running,
      [newConf, newUnit, systemd({ enabled: false, state: 'stopped' })],
    ],
    'a restart by a task': [
      running,
      [newConf, newUnit, systemd({ daemon_reload: true, state: 'restarted' })],
    ],
    'a stop and a start': [
      running,
      [systemd({ state: 'stopped' }), newConf, systemd({ state: 'started' })],
    ],
    'a start and a stop': [
      stopped,
      [systemd({ state: 'started' }), systemd({ state: 'stopped', enabled: true })],
    ],
    'a unit whose file lies elsewhere': [
      `${clear}; systemctl enable /run/undo.service`,
      [systemd({ enabled: false })],
    ],
    'a linked unit': [`${clear}; systemctl link /run/undo.service`, [systemd({ enabled: true })]],
  };
  for (const [name, [setup, tasks]] of Object.entries(trials))
    undoes(name, { setup, tasks, observe });
  const vendor = `${clear}; cp /run/undo.service /lib/systemd/system; systemctl daemon-reload; systemctl reset-failed`;
  undoes('a mask that comes before the stop', {
    setup: `${vendor}; systemctl enable --now undo`,
    observe,
    tasks: [systemd({ masked: true, state: 'stopped' })],
  });
  undoes('an unmask', {
    setup: `${vendor}; systemctl mask undo`,
    observe,
    tasks: [
      systemd({ masked: false, enabled: true, state: 'started' }),
      systemd({ state: 'restarted' }),
    ],
  });
  const header = [
    'Provides: old-style',
    'Required-Start:',
    'Required-Stop:',
    'Default-Start: 2 3',
    'Default-Stop: 0',
  ];
  const script = [
    '#!/bin/sh',
    '### BEGIN INIT INFO',
    ...header.map((line) => `# ${line}`),
    '### END INIT INFO',
  ];
  const verbs =
    'case $1 in start) touch /run/old;; stop) rm -f /run/old;; status) test -e /run/old;; esac';
  writeFileSync('/etc/init.d/old-style', [...script, verbs, ''].join('\n'), { mode: 0o755 });
  undoes('an init script', {
    observe: 'find /run /etc/rc?.d -maxdepth 1 -name old -o -name "*old-style"',
    tasks: [{ sysvinit: { name: 'old-style', enabled: true, state: 'started' } }],
  });
});

describe('ufw', () => {
  const observe =
    'ufw status verbose; cat /etc/ufw/*.rules /etc/ufw/ufw.conf /etc/default/ufw; iptables -S | grep -v "^-N" | grep -vE "^-A [A-Z]+ -j ufw" | sort';
  const off = 'ufw -f reset; /lib/ufw/ufw-init flush-all; ufw logging off';
  const on = `${off}; ufw allow 22/tcp; ufw allow 80/tcp; ufw -f enable; ufw reload`;
  const ufw = (options: object) => ({ ufw: options });
  const trials: Record<string, [string, object[]]> = {
    'rules, defaults and logging': [
      on,
      [
        ufw({ rule: 'allow', port: 22, proto: 'tcp', delete: true }),
        ufw({ rule: 'deny', port: 80, proto: 'tcp' }),
        ufw({ default: 'reject', direction: 'routed', logging: 'low' }),
      ],
    ],
    enabling: [off, [ufw({ rule: 'allow', port: 1 }), ufw({ state: 'enabled' })]],
    disabling: [on, [ufw({ state: 'disabled' }), ufw({ rule: 'allow', port: 1 })]],
    'a reset and a new start': [
      on,
      [ufw({ state: 'reset' }), ufw({ logging: 'off' }), ufw({ state: 'enabled' })],
    ],
  };
  for (const [name, [setup, tasks]] of Object.entries(trials))
    undoes(name, { setup, tasks, observe });
});

describe('firewalld', () => {
  const firewalld = (options: object) => ({
    firewalld: { permanent: true, state: 'enabled', ...options },
  });
  const both = { immediate: true };
  undoes('services, ports, bindings, targets and zones', {
    setup: `ufw -f reset; /lib/ufw/ufw-init flush-all; systemctl start firewalld; firewall-cmd --permanent --new-zone=old
      firewall-cmd --permanent --zone=work --add-source=192.0.2.0/24; firewall-cmd --reload`,
    observe: 'firewall-cmd --list-all-zones; firewall-offline-cmd --list-all-zones',
    tasks: [
      firewalld({ port: '1/tcp', ...both }),
      firewalld({ service: 'dhcpv6-client', state: 'disabled', ...both }),
      firewalld({ source: '192.0.2.0/24', zone: 'drop', ...both }),
      firewalld({ zone: 'home', target: 'DROP' }),
      firewalld({ zone: 'fresh', state: 'present' }),
      firewalld({ zone: 'old', state: 'absent' }),
    ],
  });
  undoes('the stored configuration, with a stop in between', {
    observe: 'systemctl is-active firewalld || true; firewall-offline-cmd --list-all-zones',
    tasks: [
      firewalld({ port: '2/tcp' }),
      { service: { name: 'firewalld', state: 'stopped' } },
      firewalld({ service: 'http' }),
    ],
  });
});

describe('the system', () => {
  const divert = (name: string, more = {}) => ({
    'community.general.dpkg_divert': { path: `/srv/d/${name}`, rename: true, ...more },
  });
  undoes('diversions, with the files that they moved and replaced', {
    setup: `mkdir /srv/d; cd /srv/d; for name in a a.distrib b c; do echo $name >$name; done
      dpkg-divert --rename --add /srv/d/b; dpkg-divert --rename --package p --add /srv/d/c; echo mine >c`,
    observe: "dpkg-divert --list '/srv/d/*' | sort; grep . /srv/d/*",
    tasks: [
      divert('a', { force: true }),
      { copy: { dest: '/srv/d/a', content: 'mine' } },
      divert('b', { divert: '/srv/d/b.orig' }),
      divert('c', { state: 'absent', force: true }),
    ],
  });
  undoes("capabilities, and Apache's modules with those that they need", {
    setup: 'cp /bin/true /srv/one; cp /bin/true /srv/two; setcap cap_kill=ep /srv/two',
    observe: 'getcap /srv/one /srv/two; ls /etc/apache2/mods-enabled',
    tasks: [
      { capabilities: { path: '/srv/one', capability: 'cap_net_raw+ep' } },
      { capabilities: { path: '/srv/two', capability: 'cap_kill', state: 'absent' } },
      { apache2_module: { name: 'ssl' } },
      { apache2_module: { name: 'status', state: 'absent' } },
    ],
  });
  const stored = { ignore_selinux_state: true };
  const port = { proto: 'tcp', setype: 'http_port_t', ...stored };
  undoes("SELinux's ports and file contexts", {
    setup: `mkdir -p /etc/selinux/tiny/{policy,contexts/files}; echo SELINUXTYPE=tiny >/etc/selinux/config
      semodule -N -i ${__dirname}/fixtures/policy.cil
      semanage import -N <<<'port -a -t ssh_port_t -p tcp 1
        port -a -t http_port_t -p tcp 2
        fcontext -a -t web_t -s staff_u /old'`,
    observe: 'semanage port -lC; semanage fcontext -lC',
    tasks: [
      { seport: { ports: [1, 22, '30-40'], ...port } },
      { seport: { ports: [2], state: 'absent', ...port } },
      { sefcontext: { target: '/old', state: 'absent', ...stored } },
      { sefcontext: { target: '/etc(/.*)?', setype: 'web_t', ...stored } },
      { sefcontext: { target: '/new', substitute: '/etc', ...stored } },
    ],
  });
});
