import { commands } from './catalog.generated.ts';
import { COMMON_FLAGS, type Command, type Flag } from './command.ts';

function columns(rows: readonly (readonly [string, string])[]): string {
  const width = Math.min(32, Math.max(...rows.map(([left]) => left.length)));
  const gap = (left: string): string =>
    left.length > width ? `${left}\n  ${' '.repeat(width)}` : left.padEnd(width);
  return rows.map(([left, right]) => `  ${gap(left)}  ${right}\n`).join('');
}

export function flagSynopsis(name: string, flag: Flag): string {
  const spellings = [
    ...(flag.short ? [`-${flag.short}`] : []),
    ...[name, ...(flag.aliases ?? [])].map((n) => `--${n}`),
  ];
  return spellings.join(', ') + (flag.value ? ` ${flag.value}` : '');
}

export function commandHelp(
  name: string,
  { summary, operands = '', flags, examples }: Command,
): string {
  const rows = Object.entries<Flag>({ ...flags, ...COMMON_FLAGS }).map(
    ([long, flag]) => [flagSynopsis(long, flag), flag.help] as const,
  );
  const shown = examples.map(([line, effect]) => `  ${line}\n      ${effect}\n`).join('');
  return `${`usage: kedge ${name} [FLAGS] ${operands}`.trim()}\n\n${summary}\n\nFlags:\n${columns(rows)}\nExamples:\n${shown}`;
}

export function overview(): string {
  const rows = [...commands].map(([name, load]) => [name, load().summary] as const);
  return (
    'usage: kedge COMMAND [FLAGS]\n\nkedge keeps this host as an Ansible repository describes it.\n\n' +
    `Commands:\n${columns(rows)}\nFor a command's flags and examples: kedge COMMAND --help\n`
  );
}
