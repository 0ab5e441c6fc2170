import type { KedgeError } from '../values/errors.ts';
import type { Finding, Kind } from './findings.ts';
import type { PlaybookLoad } from './loading.ts';

/** Whether kedge can do here what Ansible does. */
export type Verdict = 'native' | 'python' | 'cannot-run';

export interface Report {
  verdict: Verdict;
  /** The verdict and the count of faults, in words. */
  summary: string;
  pythonTasks: number;
  /** The repository's own faults that a playbook reaches. */
  faults: number;
  playbooks: PlaybookLoad[];
  findings: Finding[];
}

const counted = (count: number, noun: string): string =>
  `${count} ${noun}${count === 1 ? '' : 's'}`;

function summaryOf(verdict: Verdict, pythonTasks: number, faults: number): string {
  const words = {
    native: 'runs natively',
    python: `needs Python for ${counted(pythonTasks, 'task')}`,
    'cannot-run': 'cannot run',
  };
  return faults === 0
    ? words[verdict]
    : `${words[verdict]}; it has ${counted(faults, 'fault')} of its own`;
}

/** @param isStopped a fault keeps any task from running, with Ansible too */
export function reportOf(
  findings: Finding[],
  playbooks: PlaybookLoad[],
  isStopped: boolean,
): Report {
  const ofKind = (wanted: Kind): Finding[] => findings.filter(({ kind }) => kind === wanted);
  const pythonTasks = new Set(
    ofKind('python').map(({ subject }) => `${subject.file}:${subject.line}`),
  ).size;
  const faults = ofKind('broken').length;
  let verdict: Verdict = pythonTasks > 0 ? 'python' : 'native';
  if (isStopped || ofKind('unsupported').length > 0) verdict = 'cannot-run';
  return {
    verdict,
    summary: summaryOf(verdict, pythonTasks, faults),
    pythonTasks,
    faults,
    playbooks,
    findings,
  };
}

/** For a check that could not be made at all. */
export function reportOfError({ message, hint, position }: KedgeError, file: string): Report {
  const at = position ?? { file };
  return reportOf(
    [{ kind: 'broken', message, hint, position: at, subject: at, reach: 'reached' }],
    [],
    true,
  );
}
