import { findUser } from '../../host/accounts.ts';
import { isThisMachine } from '../../playbook/inventory/this-machine.ts';
import { builtinName } from '../../playbook/plays/task.ts';
import { OMIT } from '../../template/omit.ts';
import type { Scope } from '../../template/scope.ts';
import { Templar } from '../../template/templar.ts';
import { parseBoolean } from '../../values/convert.ts';
import { Dict } from '../../values/dict.ts';
import { str } from '../../values/repr.ts';
import { rememberSecret } from '../../values/secrets.ts';
import { Unsafe, type Value } from '../../values/value.ts';
import type { Become } from '../become/launch.ts';
import { ScopeVariables } from '../variables/hostvars.ts';
import type { Layer } from '../variables/scope.ts';
import type { ItemRun, TaskCall } from './item-run.ts';
import { Keywords } from './keywords.ts';

/**
 * `ansible_delegated_vars`: the variables of the host that a task is delegated to, under its name.
 */
export function delegatedVariables({ playRun, task }: TaskCall, scope: Scope): Layer {
  return new Dict().defer('ansible_delegated_vars', () => {
    const name = new Keywords(task, new Templar(scope)).text('delegate_to');
    const variables = (host: string): Value =>
      new ScopeVariables(playRun.scopeFor(task.context, playRun.site.host(host)));
    return new Unsafe(new Dict(name === undefined ? [] : [[name, variables(name)]]));
  });
}

/**
 * Where and as whom a task runs. Connection variables outrank keywords, and those the command line.
 */
export class Placement {
  /** The variables of the host that the task is to run on. */
  private readonly target: Templar;
  private readonly delegate: string | undefined;

  constructor(
    private readonly call: TaskCall,
    private readonly keywords: Keywords,
    { delegatedTo: delegate, loopVariables = new Dict() }: ItemRun,
  ) {
    this.delegate = delegate;
    const { playRun, task, host } = call;
    const isOwn = delegate === undefined || delegate === host.name;
    const scope = isOwn ? undefined : playRun.scopeFor(task.context, playRun.site.host(delegate));
    this.target = scope ? new Templar(scope.with(loopVariables)) : keywords.templar;
  }

  /** Why the task cannot run here; undefined if it can. */
  obstacle(): string | undefined {
    const { playRun, host } = this.call;
    const name = this.delegate ?? host.name;
    if (this.isLocal(name) || isThisMachine(playRun.site.inventory, name)) return undefined;
    const mend =
      this.delegate === undefined
        ? ' If it is this one, pass -c local or set ansible_connection=local.'
        : '';
    return (
      `This task needs another machine, '${name}', ` +
      `and kedge only changes the one that it runs on.${mend}`
    );
  }

  private isLocal(name: string): boolean {
    const { playRun, task, host } = this.call;
    const { site } = playRun;
    const saysLocal = (): boolean =>
      builtinName(this.variable('ansible_connection') ?? '') === 'local';
    if (name === host.name) return site.request.pull !== undefined || saysLocal();
    if (
      task.source.has('connection') &&
      builtinName(this.keywords.text('connection') ?? '') === 'local'
    )
      return true;
    // A blanket "local", as pulls have it, says nothing about a machine that a task is delegated
    // to.
    if (site.request.pull || !site.inventory.has(name)) return false;
    const isOwnSetting = site.inventory
      .variablesOf(name, [site.playbookFolder])
      .has('ansible_connection');
    return (isOwnSetting || playRun.hosts.all.some((each) => each.name === name)) && saysLocal();
  }

  /** The other user to run as, if any. */
  become(): Become | undefined {
    const { request, config, becomePassword } = this.call.playRun.site;
    const wanted = parseBoolean(this.variable('ansible_become')) ?? this.keywords.flag('become');
    if (!(wanted ?? (request.become || config.bool('DEFAULT_BECOME')))) return undefined;
    const setting = (
      name: 'user' | 'method' | 'exe' | 'flags',
      flag?: string,
    ): string | undefined =>
      this.variable(`ansible_become_${name}`) ??
      this.keywords.text(`become_${name}`) ??
      flag ??
      config.text(`DEFAULT_BECOME_${name.toUpperCase()}`);
    const user = setting('user', request.becomeUser) ?? 'root';
    if (findUser(user)?.uid === process.getuid?.()) return undefined;
    const password =
      this.variable('ansible_become_password') ??
      this.variable('ansible_become_pass') ??
      becomePassword;
    rememberSecret(password ?? null);
    const method = (setting('method', request.becomeMethod) ?? 'sudo').split('.').at(-1) ?? 'sudo';
    return { user, method, password, program: setting('exe'), flags: setting('flags') };
  }

  private variable(name: string): string | undefined {
    const value = this.target.settle(this.target.variable(name) ?? null);
    return value === null || value === OMIT ? undefined : str(value);
  }
}
