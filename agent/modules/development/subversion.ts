import { join } from 'node:path';
import { listFolder, statOf } from '../../host/files.ts';
import { maskUrl } from '../../host/http/credentials.ts';
import { diskScratchFolder } from '../../host/temporary.ts';
import type { Fields } from '../../values/convert.ts';
import { copyTree } from '../files/support/copy-tree.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { defineModule, type Plan, type SyncPlan } from '../kit/module.ts';
import type { Options, OptionValues } from '../kit/options.ts';
import type { Task } from '../kit/task.ts';
import { flags } from '../packages/support/arguments.ts';
import { commit, query, type ManagerCall } from '../packages/support/transaction.ts';

const OPTIONS = {
  repo: {
    type: 'str',
    required: true,
    aliases: ['name', 'repository'],
    doc: "The repository's URL.",
  },
  dest: {
    type: 'path',
    doc: 'Where the working copy goes. Needed unless the task only asks for the revision.',
  },
  revision: {
    type: 'str',
    default: 'HEAD',
    aliases: ['rev', 'version'],
    doc: 'The revision to be at.',
  },
  checkout: {
    type: 'bool',
    default: true,
    doc: 'With `false`, a missing working copy is not made.',
  },
  update: {
    type: 'bool',
    default: true,
    doc: 'With `false`, a working copy that exists is left as it is.',
  },
  switch: {
    type: 'bool',
    default: true,
    doc: 'Switches a working copy of another URL to this one.',
  },
  export: { type: 'bool', default: false, doc: 'Writes the files alone, with no working copy.' },
  force: {
    type: 'bool',
    default: false,
    doc: 'Discards changes, and lets `export` write into a folder that has files.',
  },
  in_place: { type: 'bool', default: false, doc: 'Checks out over a folder that has files.' },
  username: { type: 'str', doc: 'The user to log in as.' },
  password: { type: 'str', secret: true, doc: "That user's password." },
  validate_certs: {
    type: 'bool',
    default: false,
    doc: "Refuses a server's certificate from an unknown authority.",
  },
  executable: { type: 'path', doc: 'The svn program.' },
} as const satisfies Options;

type SvnOptions = OptionValues<typeof OPTIONS>;

function svn(options: SvnOptions, ...args: string[]): ManagerCall {
  const { executable = 'svn', username, password } = options;
  const login = flags({
    '--trust-server-cert': !options.validate_certs,
    '--username': username,
    '--password-from-stdin': password !== undefined,
  });
  return {
    argv: [executable, '--non-interactive', '--no-auth-cache', ...login, ...args],
    input: password,
  };
}

/**
 * A revision in which nothing under the URL changed brings nothing new, so `changed` goes by the
 * last that did.
 */
async function describe(
  task: Task,
  options: SvnOptions,
  ...target: string[]
): Promise<{ lines: string[]; url: string; change: string }> {
  const output = await query(task, svn(options, 'info', ...target));
  const field = (name: string): string => new RegExp(`^${name}: (.*)`, 'm').exec(output)?.[1] ?? '';
  const url = field('URL');
  return {
    lines: [`Revision: ${field('Revision')}`, `URL: ${url}`],
    url,
    change: field('Last Changed Rev'),
  };
}

function isSettled(plan: SyncPlan): boolean {
  for (let next = plan.next(); !next.done; next = plan.next({}))
    if (next.value.kind !== 'claim') return false;
  return true;
}

async function* exportTree(task: Task, options: SvnOptions, dest: string): Plan {
  const tree = join(diskScratchFolder(), 'export');
  await query(task, svn(options, 'export', '-r', options.revision, '--', options.repo, tree));
  const info = statOf(tree);
  if (!info?.isDirectory()) throw new ModuleFailure('export needs the URL of a folder');
  const copy = (): SyncPlan =>
    copyTree(task, `${tree}/`, info, dest, { remote_src: true, force: true });
  const mayWrite = options.force || listFolder(dest).length === 0;
  if (!mayWrite && !isSettled(copy())) {
    throw new ModuleFailure(
      `${dest} exists and differs from the export. Use force=yes to write into it.`,
    );
  }
  yield* copy();
}

async function* update(task: Task, options: SvnOptions, dest: string): Plan<Fields> {
  const { repo, revision } = options;
  const before = await describe(task, options, dest);
  if (!options.update) return { before: before.lines, after: before.lines };
  const isDirty = /^[^?X\s]|^ [MC]/m.test(
    await query(task, svn(options, 'status', '--quiet', '--ignore-externals', dest)),
  );
  if (isDirty && !options.force)
    throw new ModuleFailure('ERROR: modified files exist in the repository.');
  if (isDirty)
    yield* commit(task, {
      ...svn(options, 'revert', '-R', dest),
      changes: [],
      description: `revert ${dest}`,
    });
  const wanted = await describe(
    task,
    options,
    '-r',
    revision,
    '--',
    options.switch ? repo : before.url,
  );
  if (wanted.url === before.url && wanted.change === before.change)
    return { before: before.lines, after: before.lines };
  const command = wanted.url === before.url ? ['update'] : ['switch', wanted.url];
  const changes = [{ name: dest, before: before.lines.join(' '), after: wanted.lines.join(' ') }];
  yield* commit(task, { ...svn(options, ...command, '-r', revision, dest), changes });
  return { before: before.lines, after: wanted.lines };
}

export default defineModule({
  name: 'subversion',
  summary: 'Checks out or exports a Subversion repository.',
  notes: [
    'An export is `changed` only where a file differs.',
    'A password needs svn 1.10, which reads it from standard input.',
  ],
  testedWith: 'Subversion 1.14',
  options: OPTIONS,
  returns: { 'before, after': "The working copy's revision and URL, as two lines." },
  traits: { changesUnprompted: () => true },
  async *plan(options, task) {
    const { repo, dest, revision } = options;
    if (!dest) {
      if (options.checkout || options.update || options.export) {
        throw new ModuleFailure(
          'the destination directory must be specified unless checkout=no, update=no, ' +
            'and export=no',
        );
      }
      return { after: (await describe(task, options, '--', repo)).lines[0] };
    }
    if (options.export) {
      yield* exportTree(task, options, dest);
      return {};
    }
    if (statOf(join(dest, '.svn'))) return yield* update(task, options, dest);
    if (!options.checkout) return {};
    const isOccupied = listFolder(dest).length > 0;
    if (isOccupied && !options.in_place) {
      throw new ModuleFailure(
        `ERROR: ${dest} folder already exists, but its not a subversion repository.`,
      );
    }
    const call = svn(
      options,
      'checkout',
      ...flags({ '--force': isOccupied }),
      '-r',
      revision,
      '--',
      repo,
      dest,
    );
    yield* commit(task, {
      ...call,
      changes: [{ name: dest, after: revision }],
      description: `check out ${maskUrl(repo)}`,
    });
    if (isOccupied && options.force)
      yield* commit(task, {
        ...svn(options, 'revert', '-R', dest),
        changes: [],
        description: `revert ${dest}`,
      });
    return {
      before: null,
      after: task.checkMode ? undefined : (await describe(task, options, dest)).lines,
    };
  },
});
