// The files that all formats hold, laid out as under /usr.
import fs from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { gzipSync } from 'node:zlib';
import { LINK_NAMES } from '../agent/cli/link-names.ts';
import { walkTree } from '../agent/host/files.ts';
import { nodeFlagsFor } from '../agent/daemon/node-flags.ts';
import { bashCompletion, fishCompletion, zshCompletion } from './completions.ts';
import { manPage } from './manual.ts';
import { NODE_VERSION } from './node.ts';
import { ROOT, type Job } from './release.ts';

const ENTRY = 'lib/kedge/dist/kedge.js';
/** The kernel hands an interpreter only one argument, so there can be no more than one. */
const [NODE_FLAG] = nodeFlagsFor(NODE_VERSION);

/**
 * The entry file starts with one of these. The second is a script for both sh and Node, and works
 * in any folder.
 */
const LAUNCHERS = {
  fixed: `#!/usr/lib/kedge/node ${NODE_FLAG}`,
  movable: `#!/bin/sh\n':' //; self=$(readlink -f -- "$0"); exec "\${self%/*/*}/node" ${NODE_FLAG} -- "$0" "$@"`,
};

export function source(path: string): string {
  return fs.readFileSync(join(ROOT, path), 'utf8');
}

function filesIn(folder: string): string[] {
  const names = fs.readdirSync(folder, { recursive: true, encoding: 'utf8' }).sort();
  return names.filter((name) => fs.statSync(join(folder, name)).isFile());
}

/** Writes files whose modes owe nothing to the checkout. */
export class Tree {
  constructor(readonly folder: string) {}

  write(name: string, content: string | Buffer, mode = 0o644): void {
    fs.writeFileSync(this.prepare(name), content, { mode });
  }

  compress(name: string, content: string): void {
    this.write(`${name}.gz`, gzipSync(content, { level: 9 }));
  }

  link(name: string, target: string): void {
    fs.symlinkSync(relative(dirname(name), target), this.prepare(name));
  }

  copy(from: string, name: string, isWanted: (file: string) => boolean = () => true): void {
    for (const file of filesIn(join(ROOT, from)).filter(isWanted))
      this.write(join(name, file), fs.readFileSync(join(ROOT, from, file)));
  }

  files(): string[] {
    return filesIn(this.folder).filter((name) => fs.lstatSync(join(this.folder, name)).isFile());
  }

  setTimes(epoch: number): void {
    for (const { path } of [...walkTree(this.folder), { path: this.folder }])
      fs.lutimesSync(path, epoch, epoch);
  }

  private prepare(name: string): string {
    const path = join(this.folder, name);
    fs.mkdirSync(dirname(path), { recursive: true });
    return path;
  }
}

function licenses({ node }: Job): string {
  const ofNode =
    `${'='.repeat(78)}\nNode.js ` +
    `${NODE_VERSION}\n\n${fs.readFileSync(join(node, 'LICENSE'), 'utf8')}`;
  return [source('LICENSE'), source('dist/licenses.txt'), ofNode].join('\n');
}

export function layOut(folder: string, job: Job, launcher: keyof typeof LAUNCHERS): Tree {
  const tree = new Tree(folder);
  tree.write('lib/kedge/node', fs.readFileSync(join(job.node, 'bin/node')), 0o755);
  tree.copy('dist', dirname(ENTRY), (file) => file.endsWith('.js') && file !== 'kedge.js');
  tree.write(
    ENTRY,
    source('dist/kedge.js').replace(/^#!.*/, () => LAUNCHERS[launcher]),
    0o755,
  );
  // Else a package.json in a folder above could make Node read the bundle as an ES module.
  tree.write('lib/kedge/package.json', '{ "type": "commonjs" }\n');
  tree.link('bin/kedge', ENTRY);
  // These are off the PATH, and so take nothing from an installed Ansible.
  for (const name of LINK_NAMES.keys()) tree.link(`lib/kedge/bin/${name}`, ENTRY);
  tree.copy('systemd', 'lib/systemd/system', (file) => !file.includes('/'));
  tree.copy('systemd/user', 'lib/systemd/user');
  // The first boot of an image enables every unit that no preset speaks of.
  for (const scope of ['system', 'user'])
    tree.write(`lib/systemd/${scope}-preset/90-kedge.preset`, 'disable kedge*\n');
  tree.write('share/kedge/kedge.yml', source('packaging/kedge.yml'));
  tree.compress('share/man/man1/kedge.1', manPage(job.epoch));
  tree.write('share/bash-completion/completions/kedge', bashCompletion());
  tree.write('share/zsh/vendor-completions/_kedge', zshCompletion());
  tree.write('share/fish/vendor_completions.d/kedge.fish', fishCompletion());
  tree.copy('docs', 'share/doc/kedge');
  tree.write('share/doc/kedge/copyright', licenses(job));
  return tree;
}
