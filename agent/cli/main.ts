import { basename } from 'node:path';
import { version } from '../../package.json';
import { preferSizeToSpeed } from '../daemon/footprint.ts';
import { chooseAnsibleVersion } from '../engine/ansible-version.ts';
import { versionText } from '../host/ansible-command.ts';
import { loadConfig } from '../playbook/config/config.ts';
import { describeError } from '../report/error-text.ts';
import { nameProcess } from '../host/process-identity.ts';
import { errorCode, EXIT, KedgeError } from '../values/errors.ts';
import { suggest } from '../values/suggest.ts';
import { commands, internalCommands } from './catalog.generated.ts';
import { COMMON_FLAGS } from './command.ts';
import { printWarning } from './complaints.ts';
import { parseFlags, UsageError } from './flags.ts';
import { commandHelp, overview } from './help.ts';
import { LINK_NAMES } from './link-names.ts';

function print(text: string): number {
  process.stdout.write(text);
  return EXIT.ok;
}

function versionOfLink(name: string): string {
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
  if (['help', '--help', '-h'].includes(name)) return print(overview());
  if (name === '--version') return print(`kedge ${version}\n`);
  const command = commands.get(name)?.();
  if (!command)
    throw new UsageError(
      `unknown command '${name}'`,
      suggest(name, commands.keys()) ?? 'See kedge --help.',
    );
  const { flags, operands } = parseFlags({ ...command.flags, ...COMMON_FLAGS }, rest);
  if (flags.help) return print(commandHelp(name, command));
  if (flags.version) return print(linked ? versionOfLink(calledAs) : `kedge ${version}\n`);
  if (command.operands === undefined && operands.length > 0)
    printWarning(`kedge ${name} takes only flags, so this is ignored: ${operands.join(' ')}`);
  return command.run(flags, operands);
}

function report(error: unknown): number {
  process.stderr.write(`ERROR! ${describeError(error)}\n`);
  return error instanceof KedgeError ? error.exitCode : EXIT.error;
}

if (process.argv[2] === 'agent') preferSizeToSpeed();
nameProcess('kedge');
// A reader that has seen enough, as `head` has, is no fault.
process.on('uncaughtException', (error) =>
  process.exit(errorCode(error) === 'EPIPE' ? EXIT.ok : report(error)),
);
// The kernel frees the heap faster than Node does.
process.once('beforeExit', () => process.exit());
void dispatch(basename(process.argv[1] ?? ''), process.argv.slice(2))
  .catch(report)
  .then((exitCode) => (process.exitCode = exitCode));
