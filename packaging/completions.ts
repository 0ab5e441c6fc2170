// Completions for bash, zsh and fish, from the commands' declarations. Values and operands complete
// as file names.
import { commands } from '../agent/cli/catalog.generated.ts';
import { COMMON_FLAGS, type Flag } from '../agent/cli/command.ts';
import { takesValue } from '../agent/cli/flags.ts';
import { quoteShellWord as quote } from '../agent/values/shell-words.ts';

interface Completed {
  readonly name: string;
  readonly summary: string;
  readonly flags: readonly (Flag & { readonly spellings: string[] })[];
}

function completed(): Completed[] {
  return [...commands].map(([name, load]) => ({
    name,
    summary: load().summary,
    flags: Object.entries<Flag>({ ...load().flags, ...COMMON_FLAGS }).map(([long, flag]) => ({
      ...flag,
      spellings: [
        ...[long, ...(flag.aliases ?? [])].map((word) => `--${word}`),
        ...(flag.short ? [`-${flag.short}`] : []),
      ],
    })),
  }));
}

export function bashCompletion(): string {
  const cases = completed().map(
    ({ name, flags }) =>
      `      ${name}) words=${quote(flags.flatMap(({ spellings }) => spellings).join(' '))} ;;`,
  );
  return `_kedge() {
  local word=\${COMP_WORDS[COMP_CWORD]} words=
  if [[ $COMP_CWORD == 1 || \${COMP_WORDS[1]} == help ]]; then
    words='${[...commands.keys()].join(' ')} help'
  elif [[ $word == -* ]]; then
    case \${COMP_WORDS[1]} in
${cases.join('\n')}
    esac
  fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}
complete -o default -F _kedge kedge
`;
}

export function zshCompletion(): string {
  const specs = (flag: Completed['flags'][number]): string[] => {
    const repeats = flag.type === 'list' || flag.type === 'count' ? '*' : '';
    const rest = `[${flag.help.replace(/[[\]\\]/g, '\\$&')}]${takesValue(flag) ? ':value:_files' : ''}`;
    const joiner = (spelling: string): string => {
      if (!takesValue(flag)) return '';
      return spelling.startsWith('--') ? '=' : '+';
    };
    return flag.spellings.map((spelling) =>
      quote(`${repeats}${spelling}${joiner(spelling)}${rest}`),
    );
  };
  const cases = completed().map(
    ({ name, flags }) =>
      `  ${name}) _arguments -s ${flags.flatMap(specs).join(' \\\n    ')} '*:file:_files' ;;`,
  );
  return `#compdef kedge
if (( CURRENT == 2 )); then
  local -a subcommands=(
${completed()
  .map(({ name, summary }) => `    ${quote(`${name}:${summary}`)}`)
  .join('\n')}
  )
  _describe command subcommands
  return
fi
shift words
(( CURRENT-- ))
case $words[1] in
${cases.join('\n')}
esac
`;
}

export function fishCompletion(): string {
  const text = (words: string): string => `'${words.replace(/['\\]/g, '\\$&')}'`;
  const lines = completed().flatMap(({ name, summary, flags }) => [
    `-n __fish_use_subcommand -f -a ${name} -d ${text(summary)}`,
    ...flags.map((flag) => {
      const names = flag.spellings.map((word) =>
        word.startsWith('--') ? `-l ${word.slice(2)}` : `-s ${word.slice(1)}`,
      );
      if (takesValue(flag)) names.push('-r');
      return `-n '__fish_seen_subcommand_from ${name}' ${names.join(' ')} -d ${text(flag.help)}`;
    }),
  ]);
  return lines.map((line) => `complete -c kedge ${line}\n`).join('');
}
