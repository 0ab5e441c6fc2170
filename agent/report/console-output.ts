import { appendFileSync, fstatSync, writeSync } from 'node:fs';
import { isatty } from 'node:tty';
import { isHostReadOnly } from '../host/read-only.ts';
import type { AnsibleConfig } from '../playbook/config/config.ts';
import { wrap } from '../template/runtime/text-wrap.ts';
import { errorCode } from '../values/errors.ts';
import { withoutCredentials } from '../values/secrets.ts';

export type Tone =
  | 'OK'
  | 'CHANGED'
  | 'SKIP'
  | 'ERROR'
  | 'UNREACHABLE'
  | 'WARN'
  | 'DEPRECATE'
  | 'VERBOSE'
  | 'DEBUG'
  | 'DIFF_ADD'
  | 'DIFF_REMOVE'
  | 'DIFF_LINES';

export type Stream = 'stdout' | 'stderr';

export interface OutputOptions {
  /** Absent before ansible.cfg has been read. */
  config?: AnsibleConfig;
  /** Takes the text in place of the process's own streams. */
  write?: (text: string, stream: Stream) => void;
  /**
   * Hides every secret. Without it, only the values of secret options and the passwords in URLs are
   * hidden.
   */
  mask?: (text: string) => string;
}

const HUES = ['black', 'red', 'green', 'yellow', 'blue', 'purple', 'cyan', 'white'];

/** The terminal's code for one of Ansible's colour names. */
function colourCode(name: string): string | undefined {
  const special = { 'dark gray': '1;30', 'bright gray': '0;37', white: '1;37', normal: '0' }[name];
  const [, bright, hue = ''] = /^(bright )?(\w+)$/.exec(name.replace('magenta', 'purple')) ?? [];
  const numbered = /^color(\d+)$/.exec(name)?.[1];
  return (
    special ??
    (HUES.includes(hue)
      ? `${bright ? 1 : 0};3${HUES.indexOf(hue)}`
      : numbered && `38;5;${numbered}`)
  );
}

/** Writes at once and in order. A reader that has gone away does not end the run. */
export function writeToProcess(text: string, stream: Stream): void {
  const bytes = Buffer.from(text);
  for (let written = 0; written < bytes.length;) {
    try {
      written += writeSync(stream === 'stdout' ? 1 : 2, bytes, written);
    } catch (error) {
      if (errorCode(error) !== 'EAGAIN') return;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2);
    }
  }
}

/** A pipe or a file is told without node:tty, which loads all of Node's streams. */
export function outputIsTerminal(): boolean {
  return fstatSync(1).isCharacterDevice() && isatty(1);
}

/** Text from tasks may not steer the terminal. */
function withoutControlCharacters(text: string): string {
  if (!/[^\n -~]/.test(text)) return text;
  return text.replace(
    /[\0-\x08\v\f\x0e-\x1f\x7f-\x9f]|\r(?!\n)/g,
    (char) => `\\x${char.charCodeAt(0).toString(16).padStart(2, '0')}`,
  );
}

/** Lines for the console, with Ansible's colours, and a copy for `log_path`. */
export class Output {
  private readonly isTerminal: boolean;
  private readonly isColoured: boolean;
  private logPath: string | undefined;

  constructor(private readonly options: OutputOptions) {
    const { config, write } = options;
    this.isTerminal = !write && outputIsTerminal();
    const wanted =
      this.isTerminal &&
      process.env.TERM !== 'dumb' &&
      !process.env.NO_COLOR &&
      !config?.bool('ANSIBLE_NOCOLOR');
    this.isColoured = config !== undefined && (wanted || config.bool('ANSIBLE_FORCE_COLOR'));
    this.logPath = isHostReadOnly() ? undefined : config?.text('DEFAULT_LOG_PATH') || undefined;
  }

  masked(text: string): string {
    return (this.options.mask ?? withoutCredentials)(text);
  }

  /** A piece of a line, to be given to `raw`. */
  paint(text: string, tone?: Tone): string {
    const safe = withoutControlCharacters(this.masked(text));
    const code =
      tone && this.isColoured
        ? colourCode(this.options.config?.text(`COLOR_${tone}`) ?? '')
        : undefined;
    return code ? safe.replace(/^.+$/gm, (line) => `\x1b[${code}m${line}\x1b[0m`) : safe;
  }

  line(text: string, tone?: Tone, stream: Stream = 'stdout'): void {
    this.raw(this.paint(text, tone), stream);
  }

  /**
   * Folded as Ansible folds them, except in a run that masks secrets: that one is read in logs, a
   * line at a time.
   */
  warn(text: string, tone: Tone): void {
    const folded = (line: string): string[] =>
      wrap(line, { width: this.width, longWords: false, hyphens: false });
    this.line(
      this.options.mask ? text : this.masked(text).split('\n').flatMap(folded).join('\n'),
      tone,
      'stderr',
    );
  }

  private get width(): number {
    return this.isTerminal ? Math.max(79, process.stdout.columns - 1) : 79;
  }

  /**
   * @param isWritten it stands so in the playbook, and is only like a password that happens to be a
   * common word
   */
  banner(title: string, isWritten = false): void {
    const heading = isWritten && !this.options.mask ? title.trim() : this.masked(title.trim());
    this.raw(
      withoutControlCharacters(
        `\n${heading} ${'*'.repeat(Math.max(3, this.width - heading.length))}`,
      ),
    );
  }

  raw(text: string, stream: Stream = 'stdout'): void {
    (this.options.write ?? writeToProcess)(`${text}\n`, stream);
    if (this.logPath !== undefined) this.log(this.logPath, text);
  }

  private log(path: string, text: string): void {
    const now = new Date();
    const time = new Date(now.getTime() - now.getTimezoneOffset() * 60_000)
      .toISOString()
      .replace('T', ' ')
      .replace('.', ',');
    const plain = text.replace(/^\n|\x1b\[[\d;]*m/g, '');
    try {
      appendFileSync(
        path,
        `${time.slice(0, -1)} p=${process.pid} u=${process.env.USER ?? 'root'} n=ansible ` +
          `| ${plain}\n`,
        { mode: 0o640 },
      );
    } catch {
      this.logPath = undefined;
      this.line(
        `[WARNING]: log file at ${path} is not writeable and we cannot create it`,
        'WARN',
        'stderr',
      );
    }
  }
}
