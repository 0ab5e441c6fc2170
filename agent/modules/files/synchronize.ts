import { isAbsolute, resolve } from 'node:path';
import { isPlannedWithin } from '../../host/files.ts';
import { str } from '../../values/repr.ts';
import { quoteShellWord, splitShellWords } from '../../values/shell-words.ts';
import { runCommand } from '../kit/commands.ts';
import type { Controller } from '../kit/controller.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { cannotForesee, MissingFailure } from '../kit/missing.ts';
import { defineModule } from '../kit/module.ts';
import type { OptionValues } from '../kit/options.ts';

const MARK = '<<CHANGED>>';
const FROM_ARCHIVE = 'By default, as `archive`.';
const SSH_ONLY = 'No effect: it concerns the connection to the host, and there is none.';

const OPTIONS = {
  src: {
    type: 'path',
    required: true,
    doc: 'What to copy. With a final slash, only what the directory holds.',
  },
  dest: { type: 'path', required: true, doc: 'Where to.' },
  mode: {
    type: 'str',
    default: 'push',
    choices: ['pull', 'push'],
    doc: 'Which side belongs to the repository: `src` for `push`, `dest` for `pull`.',
  },
  archive: { type: 'bool', default: true, doc: "rsync's `--archive`." },
  recursive: { type: 'bool', doc: `Enter directories. ${FROM_ARCHIVE}` },
  links: { type: 'bool', doc: `Copy links as links. ${FROM_ARCHIVE}` },
  perms: { type: 'bool', doc: `Keep permissions. ${FROM_ARCHIVE}` },
  times: { type: 'bool', doc: `Keep modification times. ${FROM_ARCHIVE}` },
  owner: { type: 'bool', doc: `Keep the owner. ${FROM_ARCHIVE}` },
  group: { type: 'bool', doc: `Keep the group. ${FROM_ARCHIVE}` },
  checksum: { type: 'bool', default: false, doc: 'Compare by content, not by size and time.' },
  compress: { type: 'bool', default: true, doc: 'Compress on the way.' },
  copy_links: { type: 'bool', default: false, doc: 'Copy what links lead to.' },
  delay_updates: { type: 'bool', default: true, doc: 'Put all new files in place at the end.' },
  delete: { type: 'bool', default: false, doc: 'Remove what `src` lacks from `dest`.' },
  dirs: { type: 'bool', default: false, doc: 'Copy directories without entering them.' },
  existing_only: { type: 'bool', default: false, doc: 'Create no new files.' },
  partial: { type: 'bool', default: false, doc: 'Keep a file that was copied in part.' },
  link_dest: { type: 'list', elements: 'path', doc: 'Directories to hard-link equal files from.' },
  rsync_opts: {
    type: 'list',
    doc: 'More options. In one text, only a comma before a dash parts two of them.',
  },
  rsync_path: { type: 'str', doc: 'The rsync command on another machine.' },
  rsync_timeout: { type: 'int', default: 0, doc: "rsync's `--timeout`, in seconds." },
  dest_port: { type: 'int', doc: 'The SSH port, where a path names another machine.' },
  private_key: { type: 'path', doc: 'The SSH key, where a path names another machine.' },
  verify_host: { type: 'bool', default: false, doc: "Check that machine's host key." },
  ssh_connection_multiplexing: { type: 'bool', default: false, doc: 'Let SSH share connections.' },
  set_remote_user: { type: 'bool', default: true, doc: SSH_ONLY },
  use_ssh_args: { type: 'bool', default: false, doc: SSH_ONLY },
} as const;

type Given = OptionValues<typeof OPTIONS>;

function isElsewhere(path: string): boolean {
  return /^[^/]*:/.test(path);
}

function inRepository(path: string, controller: Controller, mustExist: boolean): string {
  if (isAbsolute(path) || isElsewhere(path)) return path;
  const base = str(controller.variable('playbook_dir') ?? '.');
  const found = mustExist ? controller.findFile('files', path) : path;
  return resolve(base, found) + (/(^|\/)\.?$/.test(path) ? '/' : '');
}

function remoteShell({
  private_key,
  dest_port,
  verify_host,
  ssh_connection_multiplexing,
}: Given): string {
  return [
    'ssh',
    !ssh_connection_multiplexing && '-S none',
    private_key && `-i ${quoteShellWord(private_key)}`,
    dest_port && `-o Port=${dest_port}`,
    !verify_host && '-o StrictHostKeyChecking=no -o UserKnownHostsFile=/dev/null',
  ]
    .filter(Boolean)
    .join(' ');
}

function flagsFor(given: Given): string[] {
  const { archive, src, dest } = given;
  const parts = (['recursive', 'links', 'perms', 'times', 'owner', 'group'] as const).map(
    (part) => given[part] === !archive && `--${archive ? 'no-' : ''}${part}`,
  );
  const flags = [
    given.delay_updates && '--delay-updates',
    '-F',
    given.compress && '--compress',
    given.rsync_timeout > 0 && `--timeout=${given.rsync_timeout}`,
    given.delete && '--delete-after',
    given.existing_only && '--existing',
    given.checksum && '--checksum',
    given.copy_links && '--copy-links',
    archive && '--archive',
    ...parts,
    given.dirs && '--dirs',
    [src, dest].some((path) => isElsewhere(path) && !/^rsync:|::/.test(path)) &&
      `--rsh=${remoteShell(given)}`,
    given.rsync_path && `--rsync-path=${given.rsync_path}`,
    ...(given.rsync_opts ?? []).flatMap((option) => splitShellWords(option)),
    given.partial && '--partial',
    ...(given.link_dest ?? []).flatMap((folder) => ['-H', `--link-dest=${resolve(folder)}`]),
  ];
  return [...flags.flatMap((flag) => flag || []), `--out-format=${MARK}%i %n%L`];
}

function changesIn(output: string): string[] {
  const items = output
    .split('\n')
    .flatMap((line) => (line.startsWith(MARK) ? [line.slice(MARK.length)] : []));
  // With some options, rsync also lists what it leaves as it is.
  return items.filter((item) => !/^\.[fdLDS] {9}/.test(item));
}

export default defineModule({
  name: 'synchronize',
  collection: 'ansible.posix',
  summary: 'Copies a tree with rsync.',
  notes: ['rsync does the writing, so its changes cannot be undone file by file.'],
  testedWith: 'rsync',
  options: OPTIONS,
  returns: {
    cmd: 'The command line.',
    stdout_lines: "rsync's list of changes.",
    rc: 'Its exit code.',
  },
  prepare(options, controller) {
    const text = controller.args.get('rsync_opts');
    const pushes = options.mode === 'push';
    return {
      ...options,
      src: pushes ? inRepository(options.src, controller, true) : options.src,
      dest: pushes ? options.dest : inRepository(options.dest, controller, false),
      rsync_opts: typeof text === 'string' ? text.split(/,\s*(?=-)/) : options.rsync_opts,
      program: str(controller.variable('ansible_rsync_path') ?? 'rsync'),
    };
  },
  traits: { sources: ['src'] },
  async *plan(options, task) {
    const { program, src, dest } = options;
    const args = [...flagsFor(options), '--', src, dest];
    const cmd = [program, ...args].map(quoteShellWord).join(' ');
    if (!isElsewhere(dest)) yield { kind: 'claim', path: resolve(dest) };
    const planned = [src, dest].find((path) => !isElsewhere(path) && isPlannedWithin(path));
    if (planned !== undefined) return cannotForesee(task, `${planned} is not yet as it would be`);
    let done = await task.probe([program, '--dry-run', ...args]);
    const expected = changesIn(done.stdout);
    if (done.rc === 0 && expected.length > 0) {
      const difference = { before: '', after: '', prepared: `${expected.join('\n')}\n` };
      const real = yield* runCommand(task, [program, ...args], {
        description: `rsync to ${dest}`,
        difference,
        mayFail: true,
      });
      if (!task.checkMode) done = real;
    }
    const Failure = done.stderr.includes('No such file or directory')
      ? MissingFailure
      : ModuleFailure;
    if (done.rc !== 0) throw new Failure(done.stderr, { cmd, rc: done.rc });
    const lines = changesIn(done.stdout);
    return { cmd, rc: 0, msg: lines.map((line) => `${line}\n`).join(''), stdout_lines: lines };
  },
});
