// The page of commands, from the declarations that also give `--help`.
import { commands } from '../../agent/cli/catalog.generated.ts';
import { COMMON_FLAGS, type Command, type Flag, type Flags } from '../../agent/cli/command.ts';
import { flagSynopsis } from '../../agent/cli/help.ts';
import { code, page, table } from './markdown.ts';

/** These have their flags in full. A command that shares many with one of them only names those. */
const MAIN_COMMANDS = ['pull', 'apply'];
const FEWEST_SHARED = 8;

interface Overlap {
  readonly main: string;
  readonly names: string[];
}

/** Flags with the same help, such as those that have no effect, share a row. */
function flagTable(flags: [string, Flag][]): string {
  const byHelp = new Map<string, string[]>();
  for (const [name, flag] of flags) {
    byHelp.set(flag.help, [...(byHelp.get(flag.help) ?? []), code(flagSynopsis(name, flag))]);
  }
  const rows = [...byHelp].map(([help, synopses]) => [synopses.join('; '), help]);
  return table(['Flag', 'Meaning'], rows);
}

function overlapWith(main: string, flags: Flags): Overlap {
  const theirs = commands.get(main)?.().flags ?? {};
  const isSame = (name: string): boolean =>
    JSON.stringify(flags[name]) === JSON.stringify(theirs[name]);
  return { main, names: Object.keys(flags).filter(isSame) };
}

function largestOverlap(name: string, flags: Flags): Overlap | undefined {
  if (MAIN_COMMANDS.includes(name)) return undefined;
  return MAIN_COMMANDS.map((main) => overlapWith(main, flags))
    .filter(({ names }) => names.length >= FEWEST_SHARED)
    .sort((one, other) => other.names.length - one.names.length)[0];
}

function sharedFlags({ main, names }: Overlap): string {
  const link = `[${code(main)}](#kedge-${main})`;
  const spell = (some: string[]): string => some.map((name) => code(`--${name}`)).join(', ');
  const theirs = Object.keys(commands.get(main)?.().flags ?? {});
  const others = theirs.filter((name) => !names.includes(name));
  if (others.length === 0) return `It takes the flags of ${link}.`;
  if (others.length < names.length)
    return `It shares the flags of ${link}, except ${spell(others)}.`;
  return `It shares these flags with ${link}: ${spell(names)}.`;
}

function commandSection(name: string, command: Command): string[] {
  const { summary, operands = '', flags, examples } = command;
  const overlap = largestOverlap(name, flags);
  const own = Object.entries(flags).filter(([flag]) => !overlap?.names.includes(flag));
  const shown = examples.map(([line, effect]) => `# ${effect}\n${line}\n`);
  return [
    `## kedge ${name}`,
    `${code(`kedge ${name} [FLAGS] ${operands}`.trim())}: ${summary}`,
    overlap ? sharedFlags(overlap) : '',
    flagTable(own),
    `\`\`\`sh\n${shown.join('')}\`\`\``,
  ];
}

export function commandsPage(): string {
  const names = [...commands.keys()];
  return page('agent/cli/commands/', [
    '# Commands',
    names.map((name) => `[${name}](#kedge-${name})`).join(' · '),
    '`kedge COMMAND --help` shows the same text in a terminal. Every command takes:',
    flagTable(Object.entries(COMMON_FLAGS)),
    ...[...commands].flatMap(([name, load]) => commandSection(name, load())),
  ]);
}
