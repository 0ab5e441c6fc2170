// Variables and included tasks are read only when a run comes to them, so a commit may turn out late not to parse.
import type { EngineEvent } from '../engine/events.ts';
import type { Site } from '../engine/site.ts';
import { statOf } from '../host/files.ts';
import { ParseError } from '../values/errors.ts';
import type { Attempt } from './attempt.ts';
import type { State } from './state.ts';

/** Notes the file whose syntax ends a run, if the host has a better commit to go back to. */
export function noteUnparsable({ settings, stored }: Attempt, commit: string, event: EngineEvent): void {
  if (event.type !== 'error' || !(event.error instanceof ParseError) || settings.check) return;
  const { message, position } = event.error;
  if (!message.includes('Syntax Error while loading YAML') || !position?.file.startsWith(`${process.cwd()}/`)) return;
  if ((stored.state.good ?? commit) !== commit) stored.state.unparsable = { commit, file: position.file };
}

/** Throws while that file does not parse. It may be an untracked one, which a person mends with no new commit. */
export function checkUnparsable(state: State, commit: string, site: Site): void {
  if (state.unparsable?.commit !== commit) return;
  if (statOf(state.unparsable.file)) site.files.load(state.unparsable.file);
  state.unparsable = undefined;
}
