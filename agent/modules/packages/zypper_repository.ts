import { listFolder, readText } from '../../host/files.ts';
import { maskUrl } from '../../host/http/credentials.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { ensureParent } from '../kit/files.ts';
import { defineModule, type SyncPlan } from '../kit/module.ts';
import type { Options, OptionValues } from '../kit/options.ts';
import type { Task } from '../kit/task.ts';
import { downloadBytes } from '../network/support/download.ts';
import { flags } from './support/arguments.ts';
import { RepoFile, saveRepoFile } from './support/rpm/repo-file.ts';
import { checkZypper, zypperCall } from './support/rpm/zypper-program.ts';
import { transact } from './support/transaction.ts';

const OPTIONS = {
  name: { type: 'str', doc: "The repository's alias. A .repo file brings its own." },
  repo: {
    type: 'str',
    doc: 'Its address, or that of a .repo file. `*` with `runrefresh` refreshes all.',
  },
  state: {
    type: 'str',
    default: 'present',
    choices: ['absent', 'present'],
    doc: 'Whether it is configured.',
  },
  description: { type: 'str', doc: 'Its name for people.' },
  enabled: { type: 'bool', default: true, doc: 'Whether it is used.' },
  autorefresh: {
    type: 'bool',
    default: true,
    aliases: ['refresh'],
    doc: 'Lets zypper refresh it by itself.',
  },
  priority: { type: 'int', doc: 'Its rank: the lowest number wins.' },
  disable_gpg_check: { type: 'bool', default: false, doc: 'Does not check its signatures.' },
  auto_import_keys: {
    type: 'bool',
    default: false,
    doc: 'Refreshes it after a change, and trusts its key.',
  },
  runrefresh: { type: 'bool', default: false, doc: 'Refreshes it.' },
  overwrite_multiple: {
    type: 'bool',
    default: false,
    doc: 'Replaces both, where alias and address match two.',
  },
} as const satisfies Options;

type RepositoryOptions = OptionValues<typeof OPTIONS>;

interface Repository {
  alias: string | undefined;
  settings: Map<string, string>;
}

const FOLDER = '/etc/zypp/repos.d';
/** What zypper takes a setting to be where the file has none. */
const IMPLIED: Record<string, string> = {
  enabled: '1',
  autorefresh: '0',
  gpgcheck: '1',
  priority: '99',
};

function plainUrl(url: string | undefined): string | undefined {
  return url
    ?.replace(/^(file|dir):\/\/\//, '$1:/')
    .replace(/^\//, 'dir:/')
    .replace(/\/+$/, '');
}

async function wantedRepository(task: Task, options: RepositoryOptions): Promise<Repository> {
  const { repo, name, description, priority } = options;
  const given = {
    name: description,
    enabled: String(Number(options.enabled)),
    autorefresh: String(Number(options.autorefresh)),
    baseurl: repo?.replace(/^\//, 'dir:/'),
    priority: priority?.toString(),
    gpgcheck: String(Number(!options.disable_gpg_check)),
  };
  const settings = new Map(
    Object.entries(given).flatMap(([key, value]) => (value ? [[key, value] as const] : [])),
  );
  if (!repo?.endsWith('.repo')) return { alias: name, settings };
  const text = repo.includes('://') ? (await downloadBytes(task, repo)).toString() : readText(repo);
  const [section, ...more] = new RepoFile(text).sections;
  if (!section?.settings.has('baseurl') || more.length > 0) {
    throw new ModuleFailure(
      `Invalid format, ${maskUrl(repo)} must hold one repository with a baseurl`,
    );
  }
  const merged = new Map([...settings, ...section.settings]);
  // An option that departs from its default wins over the file.
  for (const [key, value] of settings)
    if (key !== 'baseurl' && value !== '1') merged.set(key, value);
  return { alias: name ?? section.name, settings: merged };
}

function findMatches({
  alias,
  settings,
}: Repository): (Repository & { alias: string; path: string })[] {
  const url = plainUrl(settings.get('baseurl'));
  const paths = listFolder(FOLDER)
    .filter((name) => name.endsWith('.repo'))
    .map((name) => `${FOLDER}/${name}`);
  return paths
    .flatMap((path) =>
      new RepoFile(readText(path)).sections.map((section) => ({
        ...section,
        path,
        alias: section.name,
      })),
    )
    .filter(
      (held) =>
        held.alias === alias ||
        (url !== undefined && plainUrl(held.settings.get('baseurl')) === url),
    );
}

function* editFile(
  task: Task,
  path: string,
  change: (file: RepoFile) => RepoFile,
): SyncPlan<boolean> {
  const before = new RepoFile(readText(path));
  return yield* saveRepoFile(task, path, before, change(before), { newMode: 0o644 });
}

function* configure(
  task: Task,
  options: RepositoryOptions,
  alias: string,
  wanted: Repository,
): SyncPlan<boolean> {
  const matches = findMatches(wanted);
  if (matches.length > 1 && !options.overwrite_multiple) {
    const aliases = matches.map((held) => held.alias).join(', ');
    throw new ModuleFailure(
      `More than one repo matched: ${aliases}. ` +
        'Use overwrite_multiple to allow more than one repo to be overwritten',
    );
  }
  const own = matches.find((held) => held.alias === alias);
  const others = matches.filter((held) => held !== own);
  for (const other of others)
    yield* editFile(task, other.path, (file) => file.without(other.alias));
  const settings = new Map(own?.settings);
  for (const [key, value] of wanted.settings) {
    const held = own && (settings.get(key) ?? IMPLIED[key]);
    if (key === 'baseurl' ? plainUrl(held) !== plainUrl(value) : held !== value)
      settings.set(key, value);
  }
  const path = own?.path ?? `${FOLDER}/${alias.replaceAll('/', '_')}.repo`;
  yield* ensureParent(task, path);
  return (
    (yield* editFile(task, path, (file) => file.with(alias, settings, '='))) || others.length > 0
  );
}

function* refresh(task: Task, options: RepositoryOptions, alias?: string): SyncPlan {
  const trust = flags({ '--gpg-auto-import-keys': options.auto_import_keys });
  const call = zypperCall([
    '--xmlout',
    '--quiet',
    ...trust,
    'refresh',
    '--force',
    ...flags({ '--repo': alias }),
  ]);
  checkZypper(
    yield* transact(task, {
      ...call,
      changes: [],
      description: `refresh ${alias ?? 'the repositories'}`,
    }),
  );
}

export default defineModule({
  name: 'zypper_repository',
  collection: 'community.general',
  summary: 'Manages a repository of zypper.',
  notes: [
    'It edits the files in /etc/zypp/repos.d, and keeps the settings that it has no option for.',
  ],
  testedWith: 'zypper 1.14',
  options: OPTIONS,
  rules: { requiredOneOf: [['name', 'repo', 'runrefresh']] },
  returns: {
    repodata: "The repository's alias, address and settings.",
    state: 'The option of that name.',
  },
  async *plan(options, task) {
    const { repo, name, state, runrefresh } = options;
    if (repo === '*' || (!repo && !name)) {
      if (!runrefresh)
        throw new ModuleFailure(
          repo
            ? 'repo=* can only be used with the runrefresh option.'
            : 'Alias or repo parameter required',
        );
      yield* refresh(task, options);
      return { changed: false, runrefresh };
    }
    const wanted = await wantedRepository(task, options);
    const { alias } = wanted;
    const repodata = {
      ...Object.fromEntries(wanted.settings),
      alias,
      url: wanted.settings.get('baseurl'),
    };
    if (state === 'absent') {
      for (const held of findMatches(wanted))
        yield* editFile(task, held.path, (file) => file.without(held.alias));
      return { repodata, state };
    }
    if (!repo) throw new ModuleFailure('Module option state=present requires repo');
    if (!alias) throw new ModuleFailure('Name required when adding non-repo files.');
    const changed = yield* configure(task, options, alias, wanted);
    if (options.enabled && (runrefresh || (changed && options.auto_import_keys)))
      yield* refresh(task, options, alias);
    return { changed, repodata, state };
  },
});
