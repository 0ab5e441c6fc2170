import { resolve } from 'node:path';
import { lstatOf, statOf } from '../../host/files.ts';
import { onLiveHost } from '../../host/overlay/current.ts';
import type { Undo } from '../../host/undo.ts';
import { programFailure, runCommand } from '../kit/commands.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { findId } from '../kit/file-attributes.ts';
import { mayYetAppear, MissingFailure } from '../kit/missing.ts';
import { defineModule } from '../kit/module.ts';
import type { OptionValues } from '../kit/options.ts';
import type { Task } from '../kit/task.ts';

const OPTIONS = {
  path: { type: 'path', required: true, aliases: ['name'], doc: 'The file or directory.' },
  state: {
    type: 'str',
    default: 'query',
    choices: ['absent', 'present', 'query'],
    doc: 'Whether the entry should be there. `query` only reads the list.',
  },
  etype: { type: 'str', choices: ['group', 'mask', 'other', 'user'], doc: 'The kind of entry.' },
  entity: { type: 'str', default: '', doc: 'The user or group. Empty for the owner.' },
  permissions: { type: 'str', doc: 'Some of `r`, `w`, `x` and `X`.' },
  entry: { type: 'str', doc: 'The older way to give all three: `user:joe:rw-`.' },
  default: { type: 'bool', default: false, doc: "Work on a directory's default ACL." },
  recursive: {
    type: 'bool',
    default: false,
    aliases: ['recurse'],
    doc: 'Work on all that a directory holds too.',
  },
  follow: { type: 'bool', default: true, doc: 'Follow a symbolic link at `path`.' },
  recalculate_mask: {
    type: 'str',
    default: 'default',
    choices: ['default', 'mask', 'no_mask'],
    doc: 'Whether setfacl works out the mask anew: as it sees fit, always or never.',
  },
  use_nfsv4_acls: {
    type: 'bool',
    default: false,
    doc: 'Use NFSv4 ACLs.',
    refused: 'it only sets POSIX ACLs',
  },
} as const;

type Given = OptionValues<typeof OPTIONS>;

function entryOf({ entry, etype, entity, permissions, state }: Given): string {
  if (entry !== undefined) {
    if (etype || entity || permissions) {
      throw new ModuleFailure(
        "'entry' MUST NOT be set when 'entity', 'etype' or 'permissions' are set.",
      );
    }
    return state === 'absent' ? entry.replace(/^((?:d(?:efault)?:)?\w+:[^:]*):.*/, '$1') : entry;
  }
  if (etype === undefined) throw new ModuleFailure(`'etype' MUST be set when 'state=${state}'.`);
  if (state === 'absent') {
    if (permissions) throw new ModuleFailure("'permissions' MUST NOT be set when 'state=absent'.");
    if (!entity) throw new ModuleFailure("'entity' MUST be set when 'state=absent'.");
    return `${etype}:${entity}`;
  }
  if (!permissions) throw new ModuleFailure("'permissions' MUST be set when 'state=present'.");
  return `${etype}:${entity}:${permissions}`;
}

/**
 * Whether the entry is for an account that the host lacks, and an earlier task of this check may
 * make.
 */
function namesFutureAccount(entry: string): boolean {
  const [, type, name] = /^(?:d(?:efault)?:)?([ug])\w*:([^:]+)/.exec(entry) ?? [];
  if (name === undefined) return false;
  const isKnown = (): boolean => findId(type === 'u' ? 'user' : 'group', name) !== undefined;
  return !onLiveHost(isKnown) && (isKnown() || mayYetAppear());
}

async function linesFrom(task: Task, argv: string[]): Promise<string[]> {
  const done = await task.probe(argv);
  if (done.rc !== 0) throw programFailure(`${argv[0]} failed`, done);
  return done.stdout
    .replace(/\n+$/, '')
    .split('\n')
    .filter((line, at) => at > 0 || line !== '');
}

/**
 * Puts back both lists of one path. `--set-file` alone would keep a default ACL that the old text
 * lacks.
 */
async function undoFor(task: Task, path: string): Promise<Undo> {
  const argv = ['getfacl', '--omit-header', '--numeric', '--no-effective', '-p', '--', path];
  const input = `${(await linesFrom(task, argv)).join('\n')}\n`;
  const commands = [
    { argv: ['setfacl', '-k', '--', path] },
    { argv: ['setfacl', '--set-file=-', '--', path], input },
  ];
  return {
    reversals: [{ subject: `the ACL of ${path}`, commands, look: { argv }, isPublic: true }],
  };
}

export default defineModule({
  name: 'acl',
  collection: 'ansible.posix',
  summary: 'Sets, removes or reads the entries of a POSIX access control list.',
  testedWith: 'setfacl, getfacl',
  options: OPTIONS,
  returns: { acl: 'The entries after the task, as getfacl prints them.' },
  async *plan(options, task) {
    const { path, state, recursive, follow, recalculate_mask: mask } = options;
    if (!(follow ? statOf(path) : lstatOf(path)))
      throw new MissingFailure('Path not found or not accessible.');
    const isOnDisk = onLiveHost(() => lstatOf(path)) !== undefined;
    const flags = Object.entries({
      '--recursive': recursive,
      '--physical': !follow,
      '-d': options.default,
    });
    const scope = flags.filter(([, wanted]) => wanted).map(([flag]) => flag);
    const read = (): Promise<string[]> =>
      linesFrom(task, ['getfacl', ...scope, '--omit-header', '-p', '--', path]);
    if (state === 'query') {
      if (recursive) throw new ModuleFailure("'recursive' MUST NOT be set when 'state=query'.");
      if (mask !== 'default') {
        throw new ModuleFailure(
          "'recalculate_mask' MUST NOT be set to 'mask' or 'no_mask' when 'state=query'.",
        );
      }
      return { msg: 'current acl', acl: isOnDisk ? await read() : [] };
    }
    const entry = entryOf(options);
    const masking = mask === 'default' ? [] : [`--${mask.replace('_', '-')}`];
    const args = [...scope, ...masking, state === 'present' ? '-m' : '-x', entry, '--', path];
    yield { kind: 'claim', path };
    const hasFutureEntity = task.checkMode && namesFutureAccount(entry);
    if (!isOnDisk || hasFutureEntity) {
      // setfacl cannot be asked about what is only planned, and nothing new has an entry yet.
      if (state === 'present')
        yield* runCommand(task, ['setfacl', ...args], { description: `change the ACL of ${path}` });
      return { msg: `${entry} is ${state}`, acl: [] };
    }
    // setfacl's trial run shows a star for each list that would stay as it is.
    const changes = (await linesFrom(task, ['setfacl', '--test', ...args])).filter(
      (line) => !line.endsWith('*,*'),
    );
    if (changes.length > 0) {
      const difference = { before: '', after: '', prepared: `${changes.join('\n')}\n` };
      const undo = recursive ? undefined : await undoFor(task, resolve(path));
      yield* runCommand(task, ['setfacl', ...args], {
        description: `change the ACL of ${path}`,
        difference,
        undo,
      });
    }
    return { msg: `${entry} is ${state}`, acl: await read() };
  },
});
