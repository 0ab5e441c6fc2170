import { resolve } from 'node:path';
import { lstatOf } from '../../host/files.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { ensureAbsent, ensureFile, ensureParent } from '../kit/files.ts';
import { defineModule, type SyncPlan } from '../kit/module.ts';
import type { Task } from '../kit/task.ts';
import { readTextFile, TextFile } from '../kit/text-file.ts';
import { VALIDATE_CERTS } from '../network/support/url-options.ts';
import { findDeb822Source } from './support/apt/deb822.ts';
import { updateLists } from './support/apt/lists.ts';
import { RETRY_OPTIONS } from './support/apt/options.ts';
import { parsePpa, trustPpa } from './support/apt/ppa.ts';
import {
  canonicalSource,
  isComplete,
  parseSourceLine,
  sourceFiles,
  SOURCES_FOLDER,
  suggestFileName,
} from './support/apt/sources.ts';

/** A file's text before and after. Undefined where it does not exist. */
interface Edit {
  path: string;
  before: string | undefined;
  after: string | undefined;
  mode?: number | string;
}

function normalize(repo: string, state: string): string {
  const source = parseSourceLine(repo.trim())?.source;
  if (source !== undefined && (state === 'absent' || isComplete(source))) return source;
  throw new ModuleFailure(`Invalid repository string: ${repo}`);
}

function edit(path: string, change: (lines: readonly string[]) => string[]): Edit {
  const old = readTextFile(path);
  const file = old ?? new TextFile();
  const lines = change(file.lines);
  return { path, before: old?.text, after: lines.length === 0 ? undefined : file.render(lines) };
}

/** Each line that has the source, commented out or not. */
function findLines(
  spellings: string[],
): { path: string; at: number; enabled: boolean; line: string }[] {
  const wanted = spellings.map(canonicalSource);
  return sourceFiles().flatMap((path) =>
    (readTextFile(path)?.lines ?? []).flatMap((text, at) => {
      const { source = '', enabled = false, comment } = parseSourceLine(text) ?? {};
      return wanted.includes(canonicalSource(source))
        ? [{ path, at, enabled, line: comment ? `${source} # ${comment}` : source }]
        : [];
    }),
  );
}

function* write(
  task: Task,
  path: string,
  text: string | undefined,
  mode?: number | string,
): SyncPlan<boolean> {
  // To remove a link would leave the source in the file behind it.
  if (text === undefined && !lstatOf(path)?.isSymbolicLink())
    return yield* ensureAbsent(task, path);
  yield* ensureParent(task, path);
  return yield* ensureFile(task, path, text ?? '', { mode, newMode: 0o644 });
}

export default defineModule({
  name: 'apt_repository',
  summary: "Adds and removes lines of apt's sources.",
  notes: [
    'Only the lines that change are rewritten. If the update then fails, the files are put back.',
    'A line that lacks its address, suite or components is refused, ' +
      'since it would stop all of apt.',
    'A source is the same with or without a final slash, ' +
      'and with its options or components in another order.',
    'A source that a .sources file has is neither added again nor removed from there. ' +
      'The task warns.',
  ],
  testedWith: 'apt 2.6; not with Launchpad, for the key of a PPA',
  options: {
    repo: { type: 'str', required: true, doc: 'A line of sources.list, or `ppa:OWNER/NAME`.' },
    state: {
      type: 'str',
      default: 'present',
      choices: ['absent', 'present'],
      doc: 'Whether apt has the source.',
    },
    filename: {
      type: 'str',
      doc: 'The file for a new line, without `.list`. By default it is named after the address.',
    },
    mode: { type: 'mode', doc: 'The permissions of the file that gets a new line.' },
    codename: { type: 'str', doc: "The release to take from a PPA, in place of the host's." },
    update_cache: {
      type: 'bool',
      default: true,
      aliases: ['update-cache'],
      doc: 'Updates the lists after a change.',
    },
    ...RETRY_OPTIONS,
    ...VALIDATE_CERTS,
    install_python_apt: {
      type: 'bool',
      default: true,
      doc: 'No effect: python3-apt is not needed.',
    },
  },
  returns: {
    'repo, state': 'The options of these names.',
    'sources_added, sources_removed': 'The files that were made, and those that were deleted.',
  },
  async *plan(options, task) {
    const { repo, state } = options;
    const ppa = repo.startsWith('ppa:') ? parsePpa(repo, options.codename) : undefined;
    const [source = '', ...formerly] = ppa?.spellings ?? [normalize(repo, state)];
    const found = findLines([source, ...formerly]);
    const active = found.filter(({ enabled }) => enabled);
    const modern = [source, ...formerly].map(findDeb822Source).find(Boolean);
    const edits: Edit[] = [];
    if (state === 'absent') {
      // Playbooks remove the line in order to write the same source in the new format.
      if (modern)
        task.warn(
          `apt still has this source, from ${modern}. Only deb822_repository removes that.`,
        );
      for (const path of new Set(active.map((line) => line.path))) {
        const goes = (at: number): boolean =>
          active.some((line) => line.path === path && line.at === at);
        edits.push(edit(path, (lines) => lines.filter((_, at) => !goes(at))));
      }
    } else if (active[0]) {
      yield { kind: 'claim', path: active[0].path };
    } else if (modern) {
      task.warn(`apt has this source already, from ${modern}, so no line was added.`);
    } else {
      if (ppa && !task.checkMode) yield* trustPpa(task, ppa, options);
      const [disabled] = found;
      const path = resolve(
        SOURCES_FOLDER,
        `${options.filename || (ppa?.fileName ?? suggestFileName(source))}.list`,
      );
      if (disabled)
        edits.push(edit(disabled.path, (lines) => lines.with(disabled.at, disabled.line)));
      else edits.push({ ...edit(path, (lines) => [...lines, source]), mode: options.mode });
    }
    for (const { path, after, mode } of edits) yield* write(task, path, after, mode);
    try {
      if (edits.length > 0 && options.update_cache) yield* updateLists(task, options);
    } catch (error) {
      for (const { path, before } of edits) yield* write(task, path, before);
      throw error;
    }
    const paths = (side: 'before' | 'after'): string[] =>
      edits.filter((one) => one[side] === undefined).map(({ path }) => path);
    return { repo, state, sources_added: paths('before'), sources_removed: paths('after') };
  },
});
