import { basename, dirname, join, resolve } from 'node:path';
import { pathOnDisk } from '../../host/content.ts';
import { isPlannedWithin, lstatOf, permissionsOf, readLink, statOf } from '../../host/files.ts';
import type { ProgramResult } from '../../host/programs.ts';
import { copyToScratch } from '../../host/scratch-files.ts';
import { removeScratch, scratchFolder } from '../../host/temporary.ts';
import { programFailure } from '../kit/commands.ts';
import { ensureAbsent, ensureFile, ensureLink, ensureParent } from '../kit/files.ts';
import { cannotForesee, MissingFailure } from '../kit/missing.ts';
import { defineModule, type SyncPlan } from '../kit/module.ts';
import type { Task } from '../kit/task.ts';

type RunPatch = (folder: string, reverse: boolean, ...flags: string[]) => Promise<ProgramResult>;

/**
 * The names of the files that the patch would change; none if that has been done. An exact fit
 * either way counts before a loose one, since with fuzz a patch may seem to be applied when it is
 * not.
 */
async function pendingFiles(run: RunPatch, folder: string, reverse: boolean): Promise<string[]> {
  let trial: ProgramResult = { rc: 1, stdout: '', stderr: '' };
  for (const fit of [['--fuzz=0'], []]) {
    if ((await run(folder, !reverse, '--dry-run', ...fit)).rc === 0) return [];
    trial = await run(folder, reverse, '--dry-run', ...fit);
    if (trial.rc !== 0) continue;
    const named = trial.stdout.matchAll(
      /^checking (?:file|symbolic link) (.+?)(?: \((?:renamed|copied) from (.+)\))?$/gm,
    );
    return [
      ...new Set([...named].flatMap(([, name = '', origin]) => (origin ? [name, origin] : [name]))),
    ];
  }
  throw programFailure('The patch does not apply', trial);
}

function copyAside(path: string, copy: string): void {
  const info = statOf(path);
  if (info && !lstatOf(copy)) copyToScratch(pathOnDisk(path), copy, permissionsOf(info));
}

function* backUp(task: Task, path: string): SyncPlan {
  const info = statOf(path);
  if (!info) return;
  let number = 1;
  while (lstatOf(`${path}.~${number}~`)) number++;
  const like = { mode: permissionsOf(info), owner: String(info.uid), group: String(info.gid) };
  yield* ensureFile(task, `${path}.~${number}~`, { from: path }, { ...like, headers: false });
}

function* putInPlace(task: Task, patched: string, path: string): SyncPlan<boolean> {
  const info = lstatOf(patched);
  if (!info) return yield* ensureAbsent(task, path);
  yield* ensureParent(task, path);
  if (info.isSymbolicLink()) return yield* ensureLink(task, path, readLink(patched));
  return yield* ensureFile(task, path, { from: patched }, { mode: permissionsOf(info) });
}

export default defineModule({
  name: 'patch',
  collection: 'ansible.posix',
  summary: 'Applies or reverts a patch with GNU patch.',
  notes: [
    'The patch is applied to private copies first, so one that fails in part changes nothing.',
  ],
  testedWith: 'GNU patch',
  options: {
    src: { type: 'path', required: true, aliases: ['patchfile'], doc: 'The patch.' },
    remote_src: {
      type: 'bool',
      default: false,
      doc: '`src` is on the host, not a file of the repository.',
    },
    dest: {
      type: 'path',
      aliases: ['originalfile'],
      doc: 'The one file to patch, whatever names the patch holds.',
    },
    basedir: { type: 'path', doc: 'The directory at which the names in the patch start.' },
    state: {
      type: 'str',
      default: 'present',
      choices: ['absent', 'present'],
      doc: 'Whether it should be applied.',
    },
    strip: { type: 'int', default: 0, doc: 'How many leading components to take off those names.' },
    backup: {
      type: 'bool',
      default: false,
      doc: 'Keep each old file as NAME.~1~, NAME.~2~ and so on.',
    },
    binary: { type: 'bool', default: false, doc: 'Take CRLF in the patch as it is.' },
    ignore_whitespace: {
      type: 'bool',
      default: false,
      doc: 'Let any white space match any other.',
    },
  },
  rules: { requiredOneOf: [['dest', 'basedir']] },
  prepare(options, controller) {
    return options.remote_src
      ? options
      : { ...options, src: controller.stage(controller.findFile('files', options.src)) };
  },
  traits: { sources: ['src'], repositoryFile: { option: 'src', folder: 'files' } },
  async *plan({ src, dest, basedir = '.', state, strip, backup, binary, ignore_whitespace }, task) {
    const only = dest === undefined ? undefined : resolve(basedir, dest);
    const folder = only === undefined ? basedir : dirname(only);
    if (!statOf(src)) throw new MissingFailure(`src ${src} doesn't exist or not readable`);
    if (only !== undefined && !statOf(only))
      throw new MissingFailure(`dest ${dest} doesn't exist or not writable`);
    if (!statOf(folder)) throw new MissingFailure(`basedir ${folder} doesn't exist`);
    if (only === undefined && isPlannedWithin(folder))
      return cannotForesee(task, `${folder} is not yet as it would be`);
    const input = resolve(pathOnDisk(src));
    const common = [
      '--batch',
      '--forward',
      '--reject-file=-',
      '--no-backup-if-mismatch',
      '--quoting-style=literal',
    ];
    const run: RunPatch = (where, reverse, ...flags) => {
      const switches = Object.entries({ reverse, binary, 'ignore-whitespace': ignore_whitespace });
      const chosen = switches.filter(([, wanted]) => wanted).map(([name]) => `--${name}`);
      const places = [
        `--strip=${strip}`,
        `--input=${input}`,
        '--',
        ...(only ? [basename(only)] : []),
      ];
      return task.probe(['patch', ...common, ...chosen, ...flags, ...places], { cwd: where });
    };
    if (only !== undefined) yield { kind: 'claim', path: only };
    const copies = scratchFolder();
    try {
      // The one file may be a link, which patch refuses, or in check mode only planned.
      if (only !== undefined) copyAside(only, join(copies, basename(only)));
      const names = await pendingFiles(
        run,
        only === undefined ? folder : copies,
        state === 'absent',
      );
      if (names.length === 0) return {};
      for (const name of names.filter((candidate) => statOf(join(folder, candidate)))) {
        copyAside(join(folder, name), join(copies, name));
      }
      const done = await run(copies, state === 'absent');
      if (done.rc !== 0) throw programFailure('The patch does not apply', done);
      for (const name of names) {
        if (backup) yield* backUp(task, join(folder, name));
        yield* putInPlace(task, join(copies, name), join(folder, name));
      }
      return {};
    } finally {
      removeScratch(copies);
    }
  },
});
