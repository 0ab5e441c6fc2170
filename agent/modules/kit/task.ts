import { MOST_PARSED_OUTPUT } from '../../host/output.ts';
import { findProgram, IN_ENGLISH, runProgram, runProgramSync } from '../../host/programs.ts';
import type { Environment, ProgramOptions, ProgramResult } from '../../host/programs.ts';
import { MissingFailure } from './missing.ts';

export interface TaskSettings {
  readonly checkMode: boolean;
  readonly diffMode: boolean;
  /** The process's environment, with the task's own on top. */
  readonly env: Environment;
  /** Aborted when the task's time is up. */
  readonly signal?: AbortSignal;
  /** It was started with `async`. */
  readonly isInBackground?: boolean;
  /** False if nothing will register, test or print the result: costly fields may be left out. */
  readonly isResultRead?: boolean;
}

/**
 * What `plan` knows of its task, and its way to ask programs about the host. To change the host
 * takes an `Actor`.
 */
export class Task {
  readonly checkMode: boolean;
  readonly diffMode: boolean;
  readonly env: Environment;
  readonly signal: AbortSignal | undefined;
  readonly isInBackground: boolean;
  readonly isResultRead: boolean;
  readonly warnings: string[] = [];

  constructor(settings: TaskSettings) {
    ({
      checkMode: this.checkMode,
      diffMode: this.diffMode,
      env: this.env,
      signal: this.signal,
    } = settings);
    this.isInBackground = settings.isInBackground ?? false;
    this.isResultRead = settings.isResultRead ?? true;
  }

  warn(message: string): void {
    this.warnings.push(message);
  }

  findProgram(name: string): string | undefined {
    return findProgram(name, this.env);
  }

  requireProgram(name: string): string {
    const path = this.findProgram(name);
    if (path !== undefined) return path;
    throw new MissingFailure(
      `Failed to find required executable "${name}" in paths: ${this.env.PATH}`,
    );
  }

  /** Options for a program of this task. `env` adds to the task's environment. */
  programOptions(options: ProgramOptions = {}): ProgramOptions {
    return { signal: this.signal, ...options, env: { ...this.env, ...options.env } };
  }

  /**
   * Runs a program that changes nothing, in check mode too. Its messages are in English, to be
   * parsed.
   */
  probe(
    [program = '', ...args]: readonly string[],
    options: ProgramOptions = {},
  ): Promise<ProgramResult> {
    const env = { ...IN_ENGLISH, ...options.env };
    return runProgram(
      [this.requireProgram(program), ...args],
      this.programOptions({ mostOutput: MOST_PARSED_OUTPUT, ...options, env }),
    );
  }

  /**
   * As `probe`, for a caller that cannot wait on a promise. The task's time limit does not end it.
   */
  probeSync([program = '', ...args]: readonly string[]): ProgramResult {
    return runProgramSync([this.requireProgram(program), ...args], {
      env: { ...this.env, ...IN_ENGLISH },
      mostOutput: MOST_PARSED_OUTPUT,
    });
  }
}
