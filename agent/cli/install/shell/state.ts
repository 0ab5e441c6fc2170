// What is known of a shell at one point of a script that is read, and not run.
import type { User } from '../../../host/accounts.ts';
import type { Command } from './syntax.ts';

/** An argument or a value. One that only running the script would tell has its source as `text`. */
export interface Field {
  readonly text: string;
  readonly isUnknown?: boolean;
}

export interface Variable {
  /** More than one for an array. */
  readonly fields: readonly Field[];
  readonly isExported: boolean;
}

const LOGIN_PATH = '/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin';

export function unknown(source: string): Field {
  return { text: source, isUnknown: true };
}

export class ShellState {
  variables = new Map<string, Variable>();
  functions = new Map<string, { body: Command; file: string }>();
  /** $0, $1 and so on. */
  args: readonly Field[] = [{ text: 'sh' }];
  /** As after `set -a`. */
  exportsAll = false;

  constructor(
    readonly user: User,
    public folder: Field,
  ) {}

  /** With the variables that cron, systemd, su and sudo all give a user. */
  static of(user: User, folder: Field = { text: user.home }): ShellState {
    const state = new ShellState(user, folder);
    const { name, home } = user;
    const given = { HOME: home, USER: name, LOGNAME: name };
    for (const [variable, text] of Object.entries(given)) state.export(variable, { text });
    state.set('PATH', [{ text: LOGIN_PATH }]);
    return state;
  }

  get(name: string): Field | undefined {
    return this.variables.get(name)?.fields[0];
  }

  set(name: string, fields: readonly Field[]): void {
    const isExported = this.exportsAll || (this.variables.get(name)?.isExported ?? false);
    this.variables.set(name, { fields, isExported });
  }

  export(name: string, value = this.get(name)): void {
    this.variables.set(name, { fields: value ? [value] : [], isExported: true });
  }

  environment(): Map<string, Field> {
    const exported = [...this.variables].filter(([, { isExported }]) => isExported);
    return new Map(
      exported.flatMap(([name, { fields }]) => (fields[0] ? [[name, fields[0]]] : [])),
    );
  }

  subshell(): ShellState {
    const copy = new ShellState(this.user, this.folder);
    copy.variables = new Map(this.variables);
    copy.functions = new Map(this.functions);
    copy.args = this.args;
    copy.exportsAll = this.exportsAll;
    return copy;
  }

  /** That of a program which this shell starts. */
  child(user = this.user): ShellState {
    const child = new ShellState(user, this.folder);
    child.set('PATH', [{ text: LOGIN_PATH }]);
    for (const [name, value] of this.environment()) child.export(name, value);
    return child;
  }

  /** After a part of the script that may or may not have run, what it changed is not known. */
  forgetChangesIn(branch: ShellState): void {
    for (const name of new Set([...this.variables.keys(), ...branch.variables.keys()])) {
      const changed = branch.variables.get(name);
      if (changed === this.variables.get(name)) continue;
      const isExported = changed?.isExported ?? true;
      this.variables.set(name, { fields: [unknown(`$${name}`)], isExported });
    }
    if (branch.folder !== this.folder) this.folder = unknown('$PWD');
    if (branch.args !== this.args) this.args = [...this.args.slice(0, 1), unknown('$@')];
  }
}
