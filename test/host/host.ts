// A throwaway host: a container that boots real systemd.
import assert from 'node:assert/strict';
import { spawn, type ChildProcess } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { constants } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { run, writeFiles } from '../support/kedge.ts';
import { until } from '../support/until.ts';
import { makeControlGroup } from './control-group.ts';
import { aptRepository, mountDisk } from './image.ts';

const ENVIRONMENT = [
  'HOME=/root',
  'USER=root',
  'LANG=C.UTF-8',
  'PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin',
];
/** These let nspawn run on a machine that is not itself under systemd. */
const NSPAWN = ['--quiet', '--register=no', '--keep-unit'];
/** What would reach through to the real machine's kernel. */
const WITHHELD = '-sys_time,-sys_module,-sys_rawio,-syslog';

const living = new Set<Host>();
process.on('exit', () => living.forEach((host) => host.destroy()));
for (const signal of ['SIGINT', 'SIGTERM'] as const)
  process.on(signal, () => process.exit(128 + constants.signals[signal]));

export class Host {
  private readonly disk: ReturnType<typeof mountDisk>;
  private readonly machine: string;
  private readonly group: ReturnType<typeof makeControlGroup>;
  private container: ChildProcess;

  /** `flags` are systemd-nspawn's. */
  constructor(
    name: string,
    private readonly debian: string,
    private readonly flags: string[],
  ) {
    this.disk = mountDisk(debian);
    this.machine = `kedge-${name}-${randomBytes(4).toString('hex')}`;
    this.group = makeControlGroup(this.machine);
    living.add(this);
    this.write({
      '/etc/hostname': `${name}\n`,
      '/etc/hosts': `127.0.0.1 localhost\n127.0.1.1 ${name}\n`,
      '/etc/apt/sources.list': 'deb [trusted=yes] file:/srv/apt ./\n',
    });
  }

  write(files: Record<string, string | Buffer>) {
    writeFiles(this.disk.root, files);
  }

  async boot() {
    const mounts = [
      '-D',
      this.disk.root,
      `--bind-ro=${aptRepository(this.debian)}:/srv/apt`,
      '--resolv-conf=off',
    ];
    const args = [
      ...NSPAWN,
      '--boot',
      '--console=passive',
      '-M',
      this.machine,
      ...mounts,
      ...this.flags,
    ];
    // The host powers off if this process is killed.
    const [program, ...rest] = [
      ...this.group.launcher,
      'setpriv',
      '--pdeathsig=TERM',
      'systemd-nspawn',
      ...args,
    ];
    this.container = spawn(program, rest, { stdio: ['ignore', 'ignore', 'pipe'], detached: true });
    let complaints = '';
    this.container.stderr.on('data', (chunk) => (complaints += chunk));
    await until(async () => {
      // Each look starts several processes.
      await sleep(200);
      assert.equal(this.container.exitCode, null, `the host did not boot: ${complaints}`);
      return (
        this.init() !== undefined &&
        (await this.run('systemctl is-active multi-user.target')).status === 0
      );
    });
  }

  async reboot() {
    const ended = once(this.container, 'exit');
    await this.run('systemctl --no-block poweroff');
    await ended;
    await this.boot();
  }

  destroy() {
    if (!living.delete(this)) return;
    const init = this.init();
    if (init !== undefined) process.kill(init, 'SIGKILL');
    else this.container?.kill();
    this.group.remove();
    this.disk.discard();
  }

  /** The command line that runs a script inside, as root. */
  command(script: string) {
    const enter = [
      'nsenter',
      '--all',
      `--target=${this.init()}`,
      'setpriv',
      `--bounding-set=${WITHHELD}`,
    ];
    return [...enter, 'env', '-i', ...ENVIRONMENT, 'bash', '-ec', script];
  }

  run(script: string) {
    const [program, ...args] = this.command(script);
    return run(program, args);
  }

  /** Runs a script that must succeed, and gives its output. */
  async sh(script: string) {
    const { status, stdout, output } = await this.run(script);
    if (status !== 0) assert.fail(`${script}\n${output}\n${await this.journal()}`);
    return stdout.trim();
  }

  async waitFor(condition: string, seconds = 90) {
    await this.sh(`until ${condition}; do [ $SECONDS -lt ${seconds} ]; sleep 0.3; done`);
  }

  private async journal() {
    return (await this.run('journalctl --no-pager -n 60 -o short-monotonic')).output;
  }

  /** The host's systemd, as the real machine numbers it. */
  private init() {
    const pid = this.container?.pid;
    try {
      const children = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8')
        .split(' ')
        .filter(Boolean);
      return children
        .map(Number)
        .find((child) => readFileSync(`/proc/${child}/comm`, 'utf8') === 'systemd\n');
    } catch {
      return undefined;
    }
  }
}
