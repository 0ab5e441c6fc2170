// Variables and included tasks are read only when a run comes to them, so a commit may turn out late not to parse.
import type { Site } from '../engine/site.ts';
import { statOf } from '../host/files.ts';
import { messageOf, ParseError } from '../values/errors.ts';
import type { Attempt } from './attempt.ts';
import type { State } from './state.ts';

type Unparsable = NonNullable<State['unparsable']>;

function read({ files }: Site, { file, isVariables }: Unparsable): void {
  if (isVariables) files.loadVars(file);
  else files.load(file);
}

/** Only a fault of the file alone counts: one that depends on variables may be gone in the next run. */
function repeats(site: Site, suspect: Unparsable, error: ParseError): boolean {
  try {
    read(site, suspect);
    return false;
  } catch (again) {
    return messageOf(again) === error.message;
  }
}

/** Notes the file that has ended a run, if the host has a better commit to go back to. */
export function noteUnparsable(
  { settings, stored: { state } }: Attempt,
  commit: string,
  site: Site,
  error: unknown,
): void {
  if (!(error instanceof ParseError) || settings.check || (state.good ?? commit) === commit) return;
  const file = error.position?.file;
  if (!file?.startsWith(`${process.cwd()}/`)) return;
  const suspects = [false, true].map((isVariables) => ({ commit, file, isVariables }));
  state.unparsable = suspects.find((suspect) => repeats(site, suspect, error));
}

/** Throws while that file does not parse. It may be an untracked one, which a person mends with no new commit. */
export function checkUnparsable(state: State, commit: string, site: Site): void {
  if (state.unparsable?.commit !== commit) return;
  if (statOf(state.unparsable.file)) read(site, state.unparsable);
  state.unparsable = undefined;
}
