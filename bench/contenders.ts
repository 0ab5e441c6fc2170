// How each agent is started.
import { execFileSync } from 'node:child_process';
import { chmodSync, copyFileSync, mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { nodeFlagsFor } from '../agent/daemon/node-flags.ts';
import { makeRepository } from '../test/support/git.ts';
import { scratch } from '../test/support/kedge.ts';
import { measure } from './measure.ts';

export interface Contender {
  name: string;
  /** The Debian packages that it needs. */
  packages: string[];
  runsPlaybooks: boolean;
  /** Gives a command line that starts with no checkout, no state and no cache. */
  commandFor(site: string): string[];
  /** What it prints when it has had nothing to do. */
  quietOutput: RegExp;
  /** Throws if it would not run in the way that its name says. */
  verify?(): void;
}

const QUIET_RECAP = /ok=\d+ +changed=0 /;

/** A scratch folder that the user of a `become_user` may enter. */
export function openFolder(): string {
  const folder = scratch();
  chmodSync(folder, 0o755);
  return folder;
}

function pullFlags(site: string): string[] {
  return ['-U', `file://${site}`, '-d', join(openFolder(), 'checkout'), '-i', 'localhost,'];
}

/** As the packages start it. */
function nodeCommand(): string[] {
  const version = execFileSync(process.execPath, ['--print', 'process.versions.node']);
  return [process.execPath, ...nodeFlagsFor(String(version))];
}

/** `entry` is a build's dist/kedge.js. */
export function kedgeBuild(name: string, entry: string): Contender {
  return {
    name,
    packages: [],
    runsPlaybooks: true,
    commandFor(site) {
      const home = scratch({ 'kedge.yml': 'state_dir: state\n' });
      const pull = [...nodeCommand(), entry, 'pull', '--config', join(home, 'kedge.yml')];
      return ['env', `KEDGE_CACHE_DIR=${home}/cache`, ...pull, ...pullFlags(site)];
    },
    quietOutput: QUIET_RECAP,
  };
}

const cfAgent: Contender = {
  name: 'cf-agent',
  packages: ['cfengine3'],
  runsPlaybooks: false,
  commandFor(site) {
    // A policy in `inputs` is validated once. One that --file names is validated in every run.
    const home = scratch();
    mkdirSync(join(home, 'inputs'));
    copyFileSync(join(site, 'cfengine/site.cf'), join(home, 'inputs/promises.cf'));
    symlinkSync('/usr/bin', join(home, 'bin'));
    return ['env', `CFENGINE_TEST_OVERRIDE_WORKDIR=${home}`, 'cf-agent', '--no-lock', '--inform'];
  },
  // It ends with 0 even if a promise fails, but it then says so.
  quietOutput: /^$/,
};

const puppet: Contender = {
  name: 'puppet',
  packages: ['puppet-agent', 'puppet-module-puppetlabs-stdlib'],
  runsPlaybooks: false,
  commandFor: (site) => ['env', 'puppet', 'apply', '--color=false', join(site, 'puppet/site.pp')],
  quietOutput: /^Notice: Compiled catalog.*\nNotice: Applied catalog.*\n$/,
};

function ansiblePull(name: string, settings: string[]): Contender {
  return {
    name,
    packages: ['ansible-core', 'python3-apt'],
    runsPlaybooks: true,
    commandFor: (site) => ['env', ...settings, 'ansible-pull', ...pullFlags(site)],
    quietOutput: QUIET_RECAP,
  };
}

/** Mitogen writes its name into the command line of the Python that runs the modules. */
const MITOGEN_PROBE = `- hosts: localhost
  gather_facts: false
  tasks:
    - name: Make sure that Mitogen runs the modules
      shell: grep -qF '(mitogen:' /proc/$PPID/cmdline
`;

const mitogen: Contender = {
  ...ansiblePull('ansible-pull-mitogen', ['ANSIBLE_STRATEGY=mitogen_linear']),
  packages: ['ansible-core', 'python3-apt', 'ansible-mitogen'],
  verify() {
    const { path } = makeRepository({ 'local.yml': MITOGEN_PROBE });
    measure(this.commandFor(path), /ok=1 /);
  },
};

export const PEERS = [
  cfAgent,
  puppet,
  ansiblePull('ansible-pull', []),
  ansiblePull('ansible-pull-pipelining', ['ANSIBLE_PIPELINING=true']),
  mitogen,
];
