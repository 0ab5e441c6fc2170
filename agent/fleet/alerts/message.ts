// An alert in words. Each sender keeps these texts from being read as anything else.
import { indented, oneLine, shortCommit } from '../../report/text.ts';
import type { HostReport, ReportedFailure } from '../report.ts';

export interface Message {
  /** One line. */
  readonly title: string;
  readonly body: string;
  readonly isWell: boolean;
}

export function describeFailure({ task, source, error }: ReportedFailure): string {
  return task === null ? error : `${task} (${source}): ${error}`;
}

export function messageOf({ name, troubles, commit, failure, details }: HostReport): Message {
  const isWell = troubles.length === 0;
  const lines = [
    failure && `Commit ${shortCommit(failure.commit)}: ${describeFailure(failure)}`,
    ...details,
    `Last applied: ${commit === null ? 'none' : shortCommit(commit)}`,
  ];
  return {
    title: oneLine(isWell ? `${name} is well` : `${name}: ${troubles.join('; ')}`),
    body: lines.flatMap((line) => (line === null ? [] : indented(line, ''))).join('\n'),
    isWell,
  };
}
