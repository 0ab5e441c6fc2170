import { childPath, readText, statOf } from '../../host/files.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { FILE_OPTIONS } from '../kit/file-options.ts';
import { defineModule } from '../kit/module.ts';
import { RepoFile, saveRepoFile, type Settings } from './support/rpm/repo-file.ts';
import { REPOSITORY_SETTINGS } from './support/rpm/repository-settings.ts';

function settingsOf(
  options: Record<string, string | number | boolean | string[] | undefined>,
): Settings {
  const settings = [...Object.keys(REPOSITORY_SETTINGS), 'name'].sort().flatMap((key) => {
    const value = options[key === 'name' ? 'description' : key];
    const separator = key === 'baseurl' || key === 'gpgkey' ? '\n' : ' ';
    const text =
      typeof value === 'boolean' ? String(Number(value)) : [value].flat().join(separator);
    const lines = text.split('\n').map((line) => line.trim());
    return value === undefined ? [] : [[key, lines.filter(Boolean).join('\n')] as const];
  });
  return new Map(settings);
}

export default defineModule({
  name: 'yum_repository',
  summary: 'Manages a repository of dnf or yum.',
  notes: [
    "Only the repository's own section is rewritten: comments and other sections keep their place.",
    'The file is deleted with its last repository.',
  ],
  testedWith: 'dnf 4.14',
  options: {
    name: { type: 'str', required: true, doc: "The repository's id." },
    description: { type: 'str', doc: 'Its name for people.' },
    state: {
      type: 'str',
      default: 'present',
      choices: ['absent', 'present'],
      doc: 'Whether it is configured.',
    },
    file: { type: 'str', doc: "The file's name without `.repo`. Default: `name`." },
    reposdir: { type: 'path', default: '/etc/yum.repos.d', doc: "The file's folder." },
    ...REPOSITORY_SETTINGS,
    ...FILE_OPTIONS,
  },
  returns: { repo: "The repository's id.", state: 'The option of that name.' },
  *plan(options, task) {
    const { name, state, reposdir } = options;
    const present = state === 'present';
    if (present && (options.baseurl ?? options.metalink ?? options.mirrorlist) === undefined) {
      throw new ModuleFailure("Parameter 'baseurl', 'metalink' or 'mirrorlist' is required.");
    }
    if (present && options.description === undefined)
      throw new ModuleFailure("Parameter 'description' is required.");
    if (present && !statOf(reposdir) && !task.checkMode)
      throw new ModuleFailure(`Repo directory '${reposdir}' does not exist.`);
    if (!/^.+$/.test(name)) throw new ModuleFailure('name must be one line of text');
    const path = childPath(reposdir, `${options.file ?? name}.repo`);
    const before = new RepoFile(readText(path));
    const after = present ? before.with(name, settingsOf(options), ' = ') : before.without(name);
    yield* saveRepoFile(task, path, before, after, options);
    return { repo: name, state };
  },
});
