// Follows a shell script as a shell would run it, but runs nothing. Where a condition cannot be
// decided, both ways are followed, and what either sets is unknown afterwards.
import { basename, dirname } from 'node:path';
import { expandGlob } from '../../../host/glob.ts';
import { KedgeError, type Position } from '../../../values/errors.ts';
import { expandToOne, expandWords, type Expander } from './expand.ts';
import { pathFrom } from './known-commands.ts';
import { parseScript } from './parse.ts';
import { folderFrom, Programs } from './programs.ts';
import { unknown, type Field, type ShellState } from './state.ts';
import type { Assignment, Command, Pipeline, Script, SimpleCommand } from './syntax.ts';
import { pullArguments, type Context, type Status, type Trace } from './trace.ts';

const DEEPEST_CALL = 16;
const MOST_COMMANDS = 5000;
const DECLARATIONS = /^(export|local|readonly|declare)$/;
/** They are written for people at a terminal, and may do anything. */
const PROFILES = /\/\.?(\w*_?profile|\w*\.?bashrc)$/;

/** `exit` or `return`. */
class Leave {
  constructor(readonly what: 'shell' | 'function') {}
}

/** Returns whether the work came to its end. */
function untilLeft(what: Leave['what'], work: () => unknown): boolean {
  try {
    work();
    return true;
  } catch (error) {
    if (error instanceof Leave && (what === 'shell' || error.what === what)) return false;
    throw error;
  }
}

export class Follower {
  readonly programs: Programs;
  private commands = 0;

  constructor(private readonly trace: Trace) {
    this.programs = new Programs(trace, (text, start, context) =>
      this.until('shell', parseScript(text, start), { ...context, position: start }),
    );
  }

  private until(what: Leave['what'], script: Script, outer: Context): Status {
    const context = { ...outer, depth: outer.depth + 1 };
    if (context.depth > DEEPEST_CALL)
      throw new KedgeError('scripts call each other too deeply', context);
    let status: Status;
    untilLeft(what, () => (status = this.script(script, context)));
    return status;
  }

  /** Follows what may or may not run. */
  private branch(context: Context, work: (context: Context) => unknown): undefined {
    const state = context.state.subshell();
    context.printed?.push(undefined);
    if (untilLeft('shell', () => work({ ...context, state }))) context.state.forgetChangesIn(state);
    return undefined;
  }

  private script(script: Script, context: Context): Status {
    let status: Status = true;
    for (const pipelines of script) status = this.pipelines(pipelines, context);
    return status;
  }

  private pipelines(pipelines: readonly Pipeline[], context: Context): Status {
    let status: Status = true;
    for (let at = 0; at < pipelines.length; at++) {
      const pipeline = pipelines[at] as Pipeline;
      const needed = pipeline.operator !== '||';
      if (status === needed) status = this.pipeline(pipeline, context);
      else if (status === undefined) {
        // In `unknown && a && b`, b runs only after a, and sees what a has set.
        const chain: Pipeline[] = [{ ...pipeline, operator: undefined }];
        while (needed && pipelines[at + 1]?.operator === '&&')
          chain.push(pipelines[++at] as Pipeline);
        this.branch(context, (inner) => this.pipelines(chain, inner));
      }
    }
    return status;
  }

  private pipeline({ commands, isNegated }: Pipeline, context: Context): Status {
    const statuses = commands.map((command) =>
      commands.length === 1 ? this.command(command, context) : this.inSubshell(command, context),
    );
    const status = statuses.at(-1);
    return isNegated && status !== undefined ? !status : status;
  }

  private inSubshell(command: Command, context: Context): Status {
    return this.until('shell', scriptOf(command), { ...context, state: context.state.subshell() });
  }

  private command(command: Command, context: Context): Status {
    const { state, position } = context;
    switch (command.kind) {
      case 'simple':
        return this.simple(command, { ...context, position: { ...position, line: command.line } });
      case 'group':
        if (command.isSubshell) return this.inSubshell({ ...command, isSubshell: false }, context);
        return this.script(command.body, context);
      case 'function':
        state.functions.set(command.name, { body: command.body, file: position.file });
        return true;
      case 'if': {
        const holds = this.script(command.condition, context);
        if (holds !== undefined)
          return this.script(holds ? command.body : command.otherwise, context);
        return this.eitherOf([command.body, command.otherwise], context);
      }
      case 'case':
        this.trace.extras.push({
          text: command.source,
          position: { ...position, line: command.line },
        });
        return this.eitherOf(command.branches, context);
      case 'loop': {
        const { variable, keyword, body } = command;
        if (variable !== undefined) state.set(variable, [unknown(`$${variable}`)]);
        const mayRepeatForever = context.mayRepeatForever || keyword === 'while';
        return this.eitherOf([body], { ...context, mayRepeatForever });
      }
    }
  }

  private eitherOf(scripts: readonly Script[], context: Context): undefined {
    for (const script of scripts) this.branch(context, (inner) => this.script(script, inner));
    return undefined;
  }

  private expander(context: Context): Expander {
    const { state } = context;
    const { machine } = this.trace;
    return {
      state,
      homeOf: (name) => machine.user(name)?.home,
      outputOf: (script) => {
        const printed: (string | undefined)[] = [];
        this.until('shell', script, { ...context, state: state.subshell(), printed });
        return printed.length === 1 ? printed[0] : undefined;
      },
      matchesFiles(pattern) {
        const path = pathFrom(state, { text: pattern });
        // To search many levels of folders could take minutes.
        if (path === undefined || /[*?[].*\//.test(path)) return !pattern.includes('://');
        return Boolean(machine.look(state.user, () => expandGlob(machine.onDisk(path)).length));
      },
    };
  }

  private assign({ name, appends, value }: Assignment, context: Context, state: ShellState): void {
    const expander = this.expander(context);
    const before = appends ? (state.variables.get(name)?.fields ?? []) : [];
    if (Array.isArray(value)) return state.set(name, [...before, ...expandWords(value, expander)]);
    const fields = [...before.slice(0, 1), expandToOne(value, expander)];
    const text = fields.map((field) => field.text).join('');
    state.set(name, [fields.some(({ isUnknown }) => isUnknown) ? unknown(text) : { text }]);
  }

  private simple(command: SimpleCommand, context: Context): Status {
    if (++this.commands > MOST_COMMANDS) throw new KedgeError('it has too many commands', context);
    const { state } = context;
    const expander = this.expander(context);
    const argv = expandWords(command.words, expander);
    const [name = ''] = argv.map(({ text }) => text);
    this.redirect(command, argv, context);
    const isDeclaration = argv.length === 0 || DECLARATIONS.test(name);
    const own = isDeclaration || state.functions.has(name) ? state : state.child();
    const exports = name === 'export' || argv[1]?.text === '-x';
    for (const assignment of command.assignments) {
      this.assign(assignment, context, own);
      if (exports || own !== state) own.export(assignment.name);
    }
    if (exports && isDeclaration) for (const { text } of argv.slice(1)) state.export(text);
    if (isDeclaration) return true;
    const builtin = this.builtin(argv, context);
    if (builtin) return builtin.status;
    const status = this.programs.follow(argv, { ...context, state: own });
    if (name === 'exec') throw new Leave('shell');
    return status;
  }

  /** A log is only replaced by the journal. Any other file may be one that something reads. */
  private redirect(command: SimpleCommand, argv: readonly Field[], context: Context): void {
    for (const { operator, target } of command.redirections) {
      const { text } = expandToOne(target, this.expander(context));
      if (!operator.includes('>') || /^(\d|-|\/dev\/.*)$/.test(text)) continue;
      if (/lock/i.test(text)) continue;
      if (pullArguments(argv) || /log|^>\(/i.test(text) || operator.endsWith('>>'))
        this.trace.notes.add(`output goes to the journal and kedge history, not to ${text}`);
      else this.trace.extras.push({ text: `writing to ${text}`, position: context.position });
    }
  }

  /** Undefined if it is no command that changes the shell itself. */
  private builtin(argv: readonly Field[], context: Context): { status: Status } | undefined {
    const { state } = context;
    const [name = '', ...args] = argv.map(({ text }) => text);
    const called = state.functions.get(name);
    if (called) {
      const position = { file: called.file };
      return { status: this.call(scriptOf(called.body), argv, { ...context, position }) };
    }
    if (name === 'exit' || name === 'return')
      throw new Leave(name === 'exit' ? 'shell' : 'function');
    if (name === '.' || name === 'source') return { status: this.source(argv, context) };
    if (name === 'cd') state.folder = folderFrom(state, argv[1] ?? state.get('HOME'));
    else if (name === 'unset') for (const variable of args) state.variables.delete(variable);
    else if (name === 'shift') state.args = state.args.toSpliced(1, Number(args[0] ?? 1));
    else if (name === 'set') setOptions(argv.slice(1), state);
    else if (name === 'read' || name === 'eval') return { status: this.forget(argv, context) };
    else if (!/^(break|continue|wait|deactivate|exec)$/.test(name) || args.length > 0)
      return undefined;
    return { status: true };
  }

  /** The variables that `read` and `eval` name may have any value afterwards. */
  private forget(argv: readonly Field[], context: Context): undefined {
    const isEval = argv[0]?.text === 'eval';
    const mentioned = argv
      .slice(1)
      .flatMap(({ text }) => text.match(isEval ? /\w+(?==)/g : /\w+/g) ?? []);
    for (const name of mentioned) context.state.set(name, [unknown(`$${name}`)]);
    return this.programs.unknownCommand(argv, context);
  }

  /** A function, or a sourced file. */
  private call(script: Script, argv: readonly Field[], context: Context): Status {
    const { state } = context;
    const { args } = state;
    state.args = [...args.slice(0, 1), ...argv.slice(1)];
    try {
      return this.until('function', script, context);
    } finally {
      state.args = args;
    }
  }

  private source(argv: readonly Field[], context: Context): Status {
    const { state } = context;
    const file = pathFrom(state, argv[1]);
    const text = file && this.trace.machine.read(file, state.user);
    if (!file || text === undefined || PROFILES.test(file))
      return this.programs.unknownCommand(argv, context);
    if (basename(file) === 'activate') {
      const path = state.get('PATH');
      state.export('PATH', { ...path, text: `${dirname(file)}:${path?.text}` });
      return true;
    }
    const position: Position = { file, line: 1 };
    const passed = argv.length > 2 ? argv.slice(1) : state.args;
    return this.call(parseScript(text, position), passed, { ...context, position });
  }
}

function scriptOf(command: Command): Script {
  return [[{ operator: undefined, isNegated: false, commands: [command] }]];
}

function setOptions(args: readonly Field[], state: ShellState): void {
  for (const [at, { text }] of args.entries()) {
    if (text === '--')
      return void (state.args = [...state.args.slice(0, 1), ...args.slice(at + 1)]);
    if (/^[-+]\w*a/.test(text)) state.exportsAll = text.startsWith('-');
    if (text === 'allexport') state.exportsAll = args[at - 1]?.text === '-o';
  }
}
