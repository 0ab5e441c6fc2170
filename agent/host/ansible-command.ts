// Roles run `ansible --version` to learn what they run under. On a host without Ansible, kedge
// answers.
import { version } from '../../package.json';
import { quoteShellWord } from '../values/shell-words.ts';
import { findProgram, type Environment } from './programs.ts';

const NAME = 'ansible(?:-(?:playbook|pull|galaxy|vault|doc|inventory|config))?';
const IN_SHELL_LINE = new RegExp(
  `(?<=(?:^|[;&|(\`\\n])\\s*)(${NAME}) +--version(?![^\\s;&|)\`])`,
  'g',
);

/** The release of Jinja that kedge's templates follow. */
const JINJA_VERSION = '3.1.2';

/** @param core the release of ansible-core that kedge behaves as */
export function versionText(name: string, core: string): string {
  return `${name} [core ${core}]\n  kedge ${version}\n  jinja version = ${JINJA_VERSION}\n`;
}

/** The same command, or one that prints the answer if it asks a missing Ansible for its version. */
export function answeringVersion(argv: string[], core: string, env: Environment): string[] {
  const [name = '', ...args] = argv;
  const asks = args.join(' ') === '--version' && new RegExp(`^${NAME}$`).test(name);
  return asks && findProgram(name, env) === undefined
    ? ['printf', '%s', versionText(name, core)]
    : argv;
}

/** The same for a shell's command line. */
export function answeringVersionInLine(line: string, core: string, env: Environment): string {
  if (!line.includes('--version')) return line;
  return line.replace(IN_SHELL_LINE, (written, name: string) =>
    answeringVersion([name, '--version'], core, env)[0] === name
      ? written
      : `printf %s ${quoteShellWord(versionText(name, core))}`,
  );
}
