import type { Actor } from '../../../host/actor.ts';
import { MOST_OUTPUT } from '../../../host/output.ts';
import { killTree } from '../../../host/process-tree.ts';
import type { Regex } from '../../../values/regex/regex.ts';
import { quoteShellWord } from '../../../values/shell-words.ts';
import type { Task } from '../../kit/task.ts';

export interface Prompt {
  pattern: Regex;
  /** The next answer, or undefined when there are none left. */
  answer(): string | undefined;
  name: string;
}

export interface Conversation {
  argv: readonly string[];
  cwd: string | undefined;
  prompts: readonly Prompt[];
  echo: boolean;
  /** Seconds to wait for each prompt, and for the end. */
  timeout: number | undefined;
}

export interface Transcript {
  /** Null if the program was ended for a `fault`. */
  rc: number | null;
  output: string;
  fault?: string;
}

/** How far back from the end of the output a prompt is looked for. */
const WINDOW = 2000;
/**
 * A program that asks for a password often drops what was typed before it has turned the echo off.
 */
const TYPING_DELAY_MS = 50;

function firstPrompt(
  prompts: readonly Prompt[],
  text: string,
): { prompt: Prompt; end: number } | undefined {
  const found = prompts.flatMap((prompt) => {
    const match = prompt.pattern.search(text);
    return match && match.end > 0 ? [{ prompt, start: match.start, end: match.end }] : [];
  });
  return found.sort((one, other) => one.start - other.start)[0];
}

/** Runs a program on a terminal, which `script` provides, and answers its prompts. */
export function answerPrompts(
  actor: Actor,
  task: Task,
  { argv, cwd, prompts, echo, timeout }: Conversation,
): Promise<Transcript> {
  const shell =
    task.env.SHELL === undefined ? 'unset SHELL' : `SHELL=${quoteShellWord(task.env.SHELL)}`;
  const terminal = `stty ${echo ? 'echo' : '-echo'} rows 24 columns 80`;
  const line = `${terminal}; ${shell}; exec ${argv.map(quoteShellWord).join(' ')}`;
  const child = actor.start(['script', '-qefc', line, '/dev/null'], {
    cwd,
    env: { SHELL: '/bin/sh' },
  });
  let output = '';
  let unanswered = '';
  let fault: string | undefined;
  const stop = (reason: string): void => {
    fault ??= reason;
    if (child.pid !== undefined) killTree(child.pid);
  };
  const abort = (): void => stop('command exceeded timeout');
  const timer = timeout === undefined ? undefined : setTimeout(abort, timeout * 1000);
  task.signal?.addEventListener('abort', abort);
  child.stdin.on('error', () => {});
  child.stderr.setEncoding('utf8').on('data', (text: string) => (output += text));
  child.stdout.setEncoding('utf8').on('data', (text: string) => {
    if (fault !== undefined) return;
    output += text;
    if (output.length > MOST_OUTPUT) {
      output = '';
      return stop(
        `The command printed more than ${MOST_OUTPUT >> 20} MB, which is the most that kedge keeps`,
      );
    }
    unanswered = (unanswered + text).slice(-WINDOW);
    for (
      let found = firstPrompt(prompts, unanswered);
      found;
      found = firstPrompt(prompts, unanswered)
    ) {
      const answer = found.prompt.answer();
      if (answer === undefined)
        return stop(`No remaining responses for '${found.prompt.name}', output was '${output}'`);
      unanswered = unanswered.slice(found.end);
      timer?.refresh();
      setTimeout(() => child.stdin.write(`${answer.replace(/\n+$/, '')}\n`), TYPING_DELAY_MS);
    }
  });
  return new Promise<Transcript>((resolve, reject) => {
    child
      .on('error', reject)
      .on('close', (code) => resolve({ rc: fault ? null : code, output, fault }));
  }).finally(() => {
    clearTimeout(timer);
    task.signal?.removeEventListener('abort', abort);
  });
}
