import type { ProgramResult } from '../../../host/programs.ts';
import type { Undo } from '../../../host/undo.ts';
import { runCommand } from '../../kit/commands.ts';
import type { SyncPlan } from '../../kit/module.ts';
import { probeFailure } from '../../kit/probe-failure.ts';
import type { Task } from '../../kit/task.ts';
import { BUS_CALL, BUS_PING, findSessionBus, usualBusSocket } from './session-bus.ts';
import { parseSetting, setArguments, type Setting } from './xfconf-values.ts';

/**
 * Runs its arguments on the session's bus, or else on one of its own. There xfconfd saves only
 * after the bus has ended, so this reads its messages to their end, which waits for it.
 */
const ON_A_BUS = `${BUS_PING.join(' ')} > /dev/null 2>&1 && exec "$@"
{ messages=$(dbus-run-session -- "$@" 2>&1 >&3); } 3>&1 && exit
printf '%s\\n' "$messages" | grep -v -e '^dbus-daemon' -e '^(xfconfd' >&2
exit 1`;

/** They tell xfconfd where the user's settings and the system's defaults are. */
const PLACE_VARIABLES = ['HOME', 'XDG_CONFIG_HOME', 'XDG_CONFIG_DIRS'];

const onBus = (argv: readonly string[]): string[] => ['sh', '-c', ON_A_BUS, 'sh', ...argv];

/** One property of the task's user. */
export class XfconfProperty {
  private constructor(
    private readonly task: Task,
    private readonly channel: string,
    private readonly name: string,
    private readonly env: Readonly<Record<string, string>>,
  ) {}

  static async open(task: Task, channel: string, name: string): Promise<XfconfProperty> {
    for (const program of ['xfconf-query', 'dbus-send']) task.requireProgram(program);
    const address = (await findSessionBus(task)) ?? `unix:path=${usualBusSocket()}`;
    return new XfconfProperty(task, channel, name, { DBUS_SESSION_BUS_ADDRESS: address });
  }

  private query(...args: string[]): string[] {
    return ['xfconf-query', '--channel', this.channel, '--property', this.name, ...args];
  }

  /** The command that gives it a setting, or resets it. */
  command(setting: Setting | undefined): string[] {
    return this.query(...(setting ? setArguments(setting) : ['--reset']));
  }

  async read(): Promise<Setting | undefined> {
    const { task, channel, name, env } = this;
    const shown = await task.probe(onBus(this.query()), { env });
    if (shown.rc !== 0 && /does not exist on channel/.test(shown.stderr)) return undefined;
    if (shown.rc !== 0) throw probeFailure(`Could not read ${name}`, shown);
    // xfconf-query does not tell the types.
    const call = ['--dest=org.xfce.Xfconf', '/org/xfce/Xfconf', 'org.xfce.Xfconf.GetProperty'];
    const argv = [...BUS_CALL, ...call, `string:${channel}`, `string:${name}`];
    const typed = await task.probe(onBus(argv), { env });
    if (typed.rc !== 0) throw probeFailure(`Could not read the type of ${name}`, typed);
    return parseSetting(shown.stdout, typed.stdout);
  }

  private undo(old: Setting | undefined): Undo {
    const places = PLACE_VARIABLES.flatMap((name) => {
      const value = this.task.env[name];
      return value === undefined ? [] : [[name, value] as const];
    });
    const reversal = {
      subject: `the Xfce property ${this.name} of ${this.channel}`,
      look: { argv: onBus(this.query()) },
      commands: [{ argv: onBus(this.command(old)) }],
    };
    return { reversals: [reversal], env: { ...Object.fromEntries(places), ...this.env } };
  }

  change(old: Setting | undefined, wanted: Setting | undefined): SyncPlan<ProgramResult> {
    const show = (setting: Setting | undefined): string =>
      (setting?.items ?? []).map(({ type, text }) => `${type} ${text}\n`).join('');
    return runCommand(this.task, onBus(this.command(wanted)), {
      description: `${wanted ? 'set' : 'reset'} ${this.name} in ${this.channel}`,
      difference: { before: show(old), after: show(wanted) },
      env: this.env,
      undo: this.undo(old),
    });
  }
}
