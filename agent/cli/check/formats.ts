import { createHash } from 'node:crypto';
import type { Finding, Kind } from '../../check/findings.ts';
import { shownPath } from '../../check/layout.ts';
import type { Report } from '../../check/report.ts';

export interface Viewing {
  /** The folder that was checked. */
  root: string;
  /** What needs Python fails the check. */
  refusesPython: boolean;
}

const LABELS = {
  broken: 'broken',
  unsupported: 'cannot run',
  python: 'needs Python',
  warning: 'warning',
};

const fails = (kind: Kind, { refusesPython }: Viewing): boolean =>
  kind !== 'warning' && (kind !== 'python' || refusesPython);

const inWords = ({ kind, message, hint }: Finding, between: string): string =>
  `${LABELS[kind]}: ${message}${hint ? between + hint : ''}`;

/**
 * The notes on versions come first, with their one hint after them, so that the faults stand next
 * to the verdict.
 */
function asText({ findings, summary }: Report, { root }: Viewing): string {
  const versions = findings.filter(({ topic }) => topic === 'version');
  const listed = versions.map((finding) =>
    finding === versions.at(-1) ? finding : { ...finding, hint: undefined },
  );
  const lines = [...listed, ...findings.filter(({ topic }) => topic !== 'version')].map(
    (finding) => {
      const { file, line = 1 } = finding.position;
      return `${shownPath(file, root)}:${line}: ${inWords(finding, '\n    ')}`;
    },
  );
  return [...lines, summary].join('\n');
}

function asJson(
  { verdict, summary, pythonTasks, faults, playbooks, findings }: Report,
  { root }: Viewing,
): string {
  const rows = findings.map(
    ({ kind, position: { file, line = 1 }, message, hint, reach, topic }) => {
      return { kind, file: shownPath(file, root), line, message, hint, reach, topic };
    },
  );
  const loaded = playbooks.map(({ file, loads }) => ({ file: shownPath(file, root), loads }));
  return JSON.stringify(
    { verdict, summary, python_tasks: pythonTasks, faults, playbooks: loaded, findings: rows },
    null,
    2,
  );
}

/**
 * The workflow commands of GitHub Actions, which Gitea and Forgejo read too. Paths start at the
 * current folder.
 */
function asGithub({ findings, summary }: Report, viewing: Viewing): string {
  const escaped = (text: string, special: RegExp): string =>
    text.replace(special, (letter) => encodeURIComponent(letter));
  const lines = findings.map((finding) => {
    const { kind, topic, position } = finding;
    const lesser = kind === 'python' || topic === 'version' ? 'notice' : 'warning';
    const file = escaped(shownPath(position.file, process.cwd()), /[%\r\n:,]/g);
    const message = escaped(inWords(finding, '\n'), /[%\r\n]/g);
    return (
      `::${fails(kind, viewing) ? 'error' : lesser} ` +
      `file=${file},line=${position.line ?? 1},title=kedge check::${message}`
    );
  });
  return [...lines, summary].join('\n');
}

/** A Code Quality report of GitLab. */
function asGitlab({ findings }: Report, viewing: Viewing): string {
  const rows = findings.map((finding) => {
    const { kind, position, message } = finding;
    const location = {
      path: shownPath(position.file, process.cwd()),
      lines: { begin: position.line ?? 1 },
    };
    return {
      description: inWords(finding, ' '),
      check_name: `kedge/${kind}`,
      fingerprint: createHash('sha256')
        .update(JSON.stringify([location, message]))
        .digest('hex'),
      severity: fails(kind, viewing) ? 'major' : 'info',
      location,
    };
  });
  return JSON.stringify(rows, null, 2);
}

export const FORMATS = new Map([
  ['text', asText],
  ['json', asJson],
  ['github', asGithub],
  ['gitlab', asGitlab],
]);
