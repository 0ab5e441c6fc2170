// Follows one program's arguments: through wrappers and scripts, to ansible-pull or to a dead end.
import { basename } from 'node:path';
import { KedgeError, type Position } from '../../../values/errors.ts';
import { effectOf, pathFrom, programFile } from './known-commands.ts';
import { ShellState, unknown, type Field } from './state.ts';
import { pullArguments, seemsToPull, type Context, type Status, type Trace } from './trace.ts';
import { launchOf, type Launch } from './wrappers.ts';

/** Follows a script in the shell of a context. It throws a KedgeError if that cannot be done. */
export type FollowScript = (text: string, start: Position, context: Context) => Status;

const SHELL = /^(ba|da|a|k|z)?sh$/;
const SHELL_SCRIPT = /^#! ?(\S*\/env +)?(\S*\/)?(ba|da|a|k|z)?sh(\s|$)|^(?!#!)/;
const LOGIN_NOTE = 'a login shell reads profiles, and the variables that those set are not carried';

function shown(argv: readonly Field[]): string {
  return argv.map(({ text }) => text).join(' ');
}

export class Programs {
  constructor(
    private readonly trace: Trace,
    private readonly followScript: FollowScript,
  ) {}

  /** `context.state` is the program's own. */
  follow(argv: readonly Field[], context: Context): Status {
    const [program, ...args] = argv;
    if (!program || program.isUnknown) return this.unknownCommand(argv, context);
    const { machine } = this.trace;
    const launch = launchOf(argv);
    if (launch && launch.argv.length > 0) return this.followLaunch(launch, argv, context);
    if (SHELL.test(basename(program.text))) return this.followShell(argv, context);
    const effect = effectOf(argv, context.state, this.trace);
    if (effect) {
      context.printed?.push(effect.output);
      if (effect.note !== undefined) this.trace.notes.add(effect.note);
      return effect.status;
    }
    const file = programFile(program.text, context.state, machine);
    const text = file === undefined ? undefined : machine.read(file, context.state.user);
    const pullArgs = pullArguments(argv);
    const isScript = file !== undefined && text !== undefined && SHELL_SCRIPT.test(text);
    // A wrapper may be named ansible-pull too. So may a launcher, which does not mention it.
    if (pullArgs && !(isScript && this.isWrapper(text, pullArgs))) {
      this.trace.pulls.push({ ...context, args: pullArgs, file });
      return undefined;
    }
    if (!isScript) return this.unknownCommand(argv, context, text);
    return this.followFile(file, text, [{ text: file }, ...args], context);
  }

  /** Lists it as something else that the job does. `text` is that of its program, if a script. */
  unknownCommand(argv: readonly Field[], context: Context, text = ''): undefined {
    const { position, state, printed } = context;
    const named = argv.slice(1).map((arg) => {
      const path = pathFrom(state, arg);
      const isProgram = path !== undefined && /\.(sh|py|pl|rb)$|\/s?bin\//.test(path);
      return (isProgram ? this.trace.machine.read(path, state.user) : undefined) ?? '';
    });
    const remark = { text: shown(argv), position };
    if ([remark.text, text, ...named].some(seemsToPull)) this.trace.doubts.push(remark);
    else this.trace.extras.push(remark);
    printed?.push(undefined);
    return undefined;
  }

  private isWrapper(text: string, args: readonly Field[]): boolean {
    const isKedge = text.startsWith("#!/bin/sh\n':' //");
    return !isKedge && (args.length === 0 || /^[^#\n]*ansible-pull/m.test(text));
  }

  private followLaunch(launch: Launch, argv: readonly Field[], context: Context): Status {
    const { machine, notes } = this.trace;
    const caller = context.state;
    const user = launch.user ? machine.user(launch.user.text) : caller.user;
    if (!user) return this.unknownCommand(argv, context);
    const fresh = ShellState.of(user, launch.isLogin ? undefined : caller.folder);
    const state = launch.keeps ? fresh : caller.child(user);
    for (const name of launch.keeps ?? []) state.export(name, caller.environment().get(name));
    for (const name of launch.setsHome ? ['HOME', 'USER', 'LOGNAME'] : [])
      state.export(name, name === 'HOME' ? { text: user.home } : { text: user.name });
    if (launch.isLogin) state.folder = fresh.folder;
    if (launch.folder) state.folder = folderFrom(state, launch.folder);
    for (const word of launch.variables ?? []) {
      const [name = '', text = ''] = word.text.split(/=(.*)/s);
      state.export(name, { ...word, text });
    }
    if (launch.note !== undefined) notes.add(launch.note);
    if (launch.isLogin) notes.add(LOGIN_NOTE);
    const escalates = caller.user.uid !== 0 && user.uid !== caller.user.uid;
    const escalation = { from: caller.user.name, to: user.name };
    context.printed?.push(undefined);
    return this.follow(launch.argv, {
      ...context,
      state,
      timeout: launch.timeout ?? context.timeout,
      escalations: escalates ? [...context.escalations, escalation] : context.escalations,
    });
  }

  private followShell(argv: readonly Field[], context: Context): Status {
    const words = argv.slice(1);
    let options = '';
    while (/^(-[celuxv]+o?|-o|--login)$/.test(words[0]?.text ?? '')) {
      const option = words.shift()?.text.replace('--login', '-l') ?? '';
      if (option.endsWith('o')) words.shift();
      options += option;
    }
    if (options.includes('l')) this.trace.notes.add(LOGIN_NOTE);
    const [first, ...args] = words;
    if (first && !first.isUnknown && options.includes('c')) {
      this.trace.scripts.add(first.text);
      context.state.args = args.length > 0 ? args : argv.slice(0, 1);
      return this.followText(first.text, context.position, argv, context);
    }
    const file = pathFrom(context.state, first);
    const text = file && this.trace.machine.read(file, context.state.user);
    if (!file || text === undefined) return this.unknownCommand(argv, context);
    return this.followFile(file, text, words, context);
  }

  /** A script that does not lead to ansible-pull is one command, and its lines do not matter. */
  private followFile(file: string, text: string, argv: readonly Field[], context: Context): Status {
    const { pulls, doubts, extras, notes, scripts } = this.trace;
    const found = pulls.length + doubts.length;
    const extraCount = extras.length;
    const noteCount = notes.size;
    context.state.args = argv;
    context.printed?.push(undefined);
    const status = this.followText(text, { file, line: 1 }, argv, context);
    if (pulls.length + doubts.length > found) {
      if (text.includes('\r'))
        doubts.unshift({
          text: 'a shell takes each CR in it for part of a word',
          position: { file },
        });
      scripts.add(argv[0]?.text ?? file);
      return status;
    }
    extras.length = extraCount;
    for (const note of [...notes].slice(noteCount)) notes.delete(note);
    return this.unknownCommand(argv, context, text);
  }

  private followText(
    text: string,
    start: Position,
    argv: readonly Field[],
    context: Context,
  ): Status {
    try {
      return this.followScript(text, start, context);
    } catch (error) {
      if (!(error instanceof KedgeError)) throw error;
      if (!seemsToPull(text)) return this.unknownCommand(argv, context);
      this.trace.doubts.push({ text: error.message, position: error.position ?? start });
      return undefined;
    }
  }
}

export function folderFrom(state: ShellState, path: Field | undefined): Field {
  const folder = pathFrom(state, path);
  return folder === undefined ? unknown('$PWD') : { text: folder };
}
