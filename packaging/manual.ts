// kedge(1), from the commands' declarations.
import { commands } from '../agent/cli/catalog.generated.ts';
import { COMMON_FLAGS, type Command, type Flags } from '../agent/cli/command.ts';
import { flagSynopsis } from '../agent/cli/help.ts';
import { LINK_NAMES } from '../agent/cli/link-names.ts';
import { EXIT } from '../agent/values/errors.ts';
import { ABOUT } from './release.ts';

type Row = readonly [term: string, meaning: string];

const FILES: Row[] = [
  ['/etc/kedge/kedge.yml', "The settings. A user's are in ~/.config/kedge."],
  [
    '/etc/kedge/environment',
    'Variables for the systemd units, such as https_proxy, one NAME=value a line.',
  ],
  ['/var/lib/kedge', "The state and the history. A user's are in ~/.local/state/kedge."],
  ['~/.ansible/pull/FQDN', 'The checkout.'],
  ['/usr/share/doc/kedge', 'The full manual.'],
];

const STATUSES: Row[] = [
  [`${EXIT.ok}`, 'Success.'],
  [`${EXIT.error}`, 'An error.'],
  [`${EXIT.failed}`, 'A task failed, or a flag is unknown.'],
  [`${EXIT.parse}`, 'A file does not parse, or a host is unreachable.'],
  [`${EXIT.options}`, 'The flags are wrong or incomplete.'],
  [`${EXIT.interrupted}`, 'Interrupted.'],
];

function roff(text: string): string {
  const glyphs: Record<string, string> = {
    '\\': '\\e',
    '-': '\\-',
    "'": '\\(aq',
    '`': '\\(ga',
    '~': '\\(ti',
  };
  return text
    .replace(/[\\\-'`~]/g, (character) => glyphs[character] ?? character)
    .replace(/^\./gm, '\\&.');
}

function list(rows: readonly Row[]): string[] {
  return rows.flatMap(([term, meaning]) => ['.TP', `\\fB${roff(term)}\\fR`, roff(meaning)]);
}

function flagList(flags: Flags): string[] {
  return list(Object.entries(flags).map(([name, flag]) => [flagSynopsis(name, flag), flag.help]));
}

function commandSection(
  name: string,
  { summary, operands = '', flags, examples }: Command,
): string[] {
  const heading = `.SS ${roff(`kedge ${name} [FLAGS] ${operands}`.trim())}`;
  return [heading, roff(summary), ...flagList(flags), '.PP', 'For example:', ...list(examples)];
}

export function manPage(epoch: number): string {
  const date = new Date(epoch * 1000).toISOString().slice(0, 10);
  const lines = [
    [`.TH KEDGE 1 ${date} "kedge ${ABOUT.version}" "User Commands"`, '.nh', '.ad l'],
    ['.SH NAME', `kedge \\- ${roff(ABOUT.summary)}`],
    ['.SH SYNOPSIS', '\\fBkedge\\fR \\fICOMMAND\\fR [\\fIFLAGS\\fR]'],
    [
      '.SH DESCRIPTION',
      ...ABOUT.description.map(roff),
      '.PP',
      'Every command takes these flags after its name:',
    ],
    flagList(COMMON_FLAGS),
    ['.SH COMMANDS', ...[...commands].flatMap(([name, load]) => commandSection(name, load()))],
    [
      '.SH OTHER NAMES',
      'Called through a link with one of these names, kedge acts as that command.',
    ],
    [roff('/usr/lib/kedge/bin has such links, for your PATH.')],
    list([...LINK_NAMES].map(([link, name]) => [link, `kedge ${name}`])),
    ['.SH EXIT STATUS', ...list(STATUSES)],
    ['.SH FILES', ...list(FILES)],
    ['.SH SEE ALSO', '\\fBsystemctl\\fR(1), \\fBjournalctl\\fR(1)'],
  ];
  return `${lines.flat().join('\n')}\n`;
}
