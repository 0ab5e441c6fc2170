import { basename } from 'node:path';
import { version } from '../../package.json';
import { errorCode, EXIT, KedgeError } from '../values/errors.ts';
import { suggest } from '../values/suggest.ts';
import { commands, internalCommands } from './catalog.generated.ts';
import { COMMON_FLAGS } from './command.ts';
import { parseFlags, UsageError } from './flags.ts';
import { LINK_NAMES } from './link-names.ts';

function help(): typeof import('./help.ts') {
  return require('./help.ts') as typeof import('./help.ts');
}

function print(text: string): number {
  process.stdout.write(text);
  return EXIT.ok;
}

function versionOfLink(name: string): string {
  const { chooseAnsibleVersion } =
    require('../engine/ansible-version.ts') as typeof import('../engine/ansible-version.ts');
  const { loadConfig } =
    require('../playbook/config/config.ts') as typeof import('../playbook/config/config.ts');
  const { versionText } =
    require('../host/ansible-command.ts') as typeof import('../host/ansible-command.ts');
  return versionText(
    name,
    chooseAnsibleVersion(loadConfig({ cwd: process.cwd(), env: process.env })).full,
  );
}

async function dispatch(calledAs: string, args: string[]): Promise<number> {
  const internal = args[0] === '--internal' ? internalCommands.get(args[1] ?? '') : undefined;
  if (internal) return internal()(args.slice(2));
  const linked = LINK_NAMES.get(calledAs);
  const [name = '--help', ...rest] = linked === undefined ? args : [linked, ...args];
  if (name === 'help' && rest[0] !== undefined) return dispatch(calledAs, [rest[0], '--help']);
  if (['help', '--help', '-h'].includes(name)) return print(help().overview());
  if (name === '--version') return print(`kedge ${version}\n`);
  const command = commands.get(name)?.();
  if (!command)
    throw new UsageError(
      `unknown command '${name}'`,
      suggest(name, commands.keys()) ?? 'See kedge --help.',
    );
  const { flags, operands } = parseFlags({ ...command.flags, ...COMMON_FLAGS }, rest);
  if (flags.help) return print(help().commandHelp(name, command));
  if (flags.version) return print(linked ? versionOfLink(calledAs) : `kedge ${version}\n`);
  return command.run(flags, operands);
}

function report(error: unknown): number {
  const { describeError } =
    require('../report/error-text.ts') as typeof import('../report/error-text.ts');
  process.stderr.write(`ERROR! ${describeError(error)}\n`);
  return error instanceof KedgeError ? error.exitCode : EXIT.error;
}

// A reader that has seen enough, as `head` has, is no fault.
process.on('uncaughtException', (error) =>
  process.exit(errorCode(error) === 'EPIPE' ? EXIT.ok : report(error)),
);
void dispatch(basename(process.argv[1] ?? ''), process.argv.slice(2))
  .catch(report)
  .then((exitCode) => (process.exitCode = exitCode));
