// Usage: npm run bench -- [--tasks N] [--rounds N] [--node PATH] [--kedge CHECKOUT] [PART...]
// [CONTENDER...] docs/performance.md gives the method and the figures.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { cpus } from 'node:os';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { messageOf } from '../agent/values/errors.ts';
import { fetchNode } from '../packaging/node.ts';
import { ARCHITECTURES, type Architecture } from '../packaging/release.ts';
import { root } from '../test/support/kedge.ts';
import { kedgeBuild, openFolder, PEERS, type Contender } from './contenders.ts';
import { growth } from './growth.ts';
import { hardeningSite } from './hardening.ts';
import { sideBySide } from './side-by-side.ts';
import { ACCOUNT, ansibleSite, cfengineSite, puppetSite, TARGET } from './site.ts';
import { commands, pythonModules } from './task-costs.ts';
import { webhook } from './webhook.ts';

const PARTS = ['site', 'hardening', 'commands', 'python', 'webhook', 'growth'];
const CONTENDERS = ['kedge', ...PEERS.map(({ name }) => name)];

function count(flag: string, text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new Error(`--${flag} takes a number above 0, not '${text}'`);
  return Number(text);
}

/** The parts and the contenders that the words name. Where they name none, all. */
function choose(words: string[]): { parts: string[]; names: string[] } {
  const known = [...PARTS, ...CONTENDERS];
  const unknown = words.find((word) => !known.includes(word));
  if (unknown !== undefined) throw new Error(`'${unknown}' is not one of: ${known.join(' ')}`);
  if (words.length === 0) return { parts: PARTS, names: CONTENDERS };
  const parts = PARTS.filter((part) => words.includes(part));
  const names = CONTENDERS.filter((name) => words.includes(name));
  if (names.length === 0) return { parts, names: CONTENDERS };
  return { parts: parts.includes('hardening') ? parts : ['site', ...parts], names };
}

function buildIn(checkout: string, name: string): Contender {
  const entry = resolve(checkout, 'dist/kedge.js');
  if (!existsSync(entry)) throw new Error(`${entry} is missing: run npm run build in ${checkout}`);
  return kedgeBuild(name, entry);
}

function demandPackages(packages: string[]): void {
  const missing = [...new Set(packages)].filter((name) => {
    const query = spawnSync('dpkg-query', ['--show', '--showformat=${db:Status-Status}', name]);
    return String(query.stdout) !== 'installed';
  });
  if (missing.length > 0) throw new Error(`First run: apt-get install ${missing.join(' ')}`);
}

function packagedNode(): string {
  if (!(process.arch in ARCHITECTURES)) {
    throw new Error(`The packages carry no Node for ${process.arch}: name one with --node`);
  }
  const folder = openFolder();
  try {
    fetchNode(process.arch as Architecture, folder);
  } catch (cause) {
    const mend = 'With no network, fill ~/.cache/kedge-packaging or name a Node with --node.';
    throw new Error(`Cannot get the packages' Node: ${messageOf(cause)}\n${mend}`, { cause });
  }
  return join(folder, 'bin/node');
}

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({
    options: {
      tasks: { type: 'string', default: '200' },
      rounds: { type: 'string', default: '21' },
      node: { type: 'string' },
      kedge: { type: 'string', multiple: true, default: [] },
    },
    allowPositionals: true,
  });
  const tasks = count('tasks', values.tasks);
  const rounds = count('rounds', values.rounds);
  const { parts, names } = choose(positionals);
  if (process.env.KEDGE_TEST_DISPOSABLE_HOST !== '1' || process.geteuid?.() !== 0) {
    throw new Error(
      `This replaces ${TARGET}, and the account and the services named ${ACCOUNT}. ` +
        'Run it as root on a throwaway Debian host, with KEDGE_TEST_DISPOSABLE_HOST=1.',
    );
  }

  if (values.node !== undefined && !existsSync(values.node)) {
    throw new Error(`--node takes the path of a program, and ${values.node} is missing`);
  }
  const own = buildIn(root, 'kedge');
  const others = values.kedge.map((checkout) => buildIn(checkout, `kedge in ${checkout}`));
  const builds = [own, ...others];
  const named = [
    ...(names.includes('kedge') ? builds : others),
    ...PEERS.filter(({ name }) => names.includes(name)),
  ];
  const onSite = parts.includes('site') ? named : [];
  const onHardening = parts.includes('hardening') ? named.filter((one) => one.runsPlaybooks) : [];
  if (parts.includes('hardening') && onHardening.length === 0) {
    throw new Error('hardening is a playbook: name kedge or an ansible-pull with it');
  }
  const racing = [...new Set([...onSite, ...onHardening])];
  demandPackages([
    'git',
    'time',
    'sudo',
    ...racing.flatMap(({ packages }) => packages),
    ...(parts.includes('python') ? ['ansible-core'] : []),
  ]);

  // State belongs on a disk. In /tmp, which may be memory, a flush would cost nothing.
  process.env.TMPDIR = '/var/tmp';
  // Node would read this bundle of certificates at every start.
  delete process.env.NODE_EXTRA_CA_CERTS;
  // Every kedge is started with this, also by the helpers that the tests share.
  process.execPath = values.node === undefined ? packagedNode() : resolve(values.node);
  const version = execFileSync(process.execPath, ['--version'], { encoding: 'utf8' }).trim();
  const origin = values.node ?? 'as packaged';
  console.log(`Node ${version} (${origin}) on ${cpus().length} × ${cpus()[0]?.model}`);

  for (const contender of racing) contender.verify?.();
  if (onSite.length > 0) {
    const filesAt = (site: string) => ({
      ...ansibleSite(tasks),
      ...puppetSite(tasks, site),
      ...cfengineSite(tasks, site),
    });
    sideBySide({ title: `${tasks} tasks`, filesAt, contenders: onSite, rounds });
  }
  if (onHardening.length > 0) {
    const filesAt = () => hardeningSite(tasks);
    sideBySide({ title: `${tasks} tasks of hardening`, filesAt, contenders: onHardening, rounds });
  }
  if (parts.includes('commands')) commands(builds, tasks, rounds);
  if (parts.includes('python')) pythonModules(builds, Math.ceil(tasks / 10), rounds);
  if (parts.includes('webhook')) await webhook(tasks, rounds);
  if (parts.includes('growth')) growth(own);
}

main().catch((error) => {
  console.error(messageOf(error));
  process.exitCode = 1;
});
