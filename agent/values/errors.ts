/** A place in a file. Lines and columns start at 1. */
export interface Position {
  readonly file: string;
  readonly line?: number;
  readonly column?: number;
}

/** Ansible's exit codes. */
export const EXIT = {
  ok: 0,
  error: 1,
  usage: 2,
  failed: 2,
  unreachable: 4,
  parse: 4,
  options: 5,
  interrupted: 99,
};

export interface ErrorDetails {
  position?: Position;
  /** The likely fix, as a sentence. */
  hint?: string;
  exitCode?: number;
  cause?: unknown;
}

/** A fault in the input or on the host, told to the user without a stack trace. */
export class KedgeError extends Error {
  position: Position | undefined;
  readonly hint: string | undefined;
  readonly exitCode: number;

  constructor(message: string, details: ErrorDetails = {}) {
    super(message, { cause: details.cause });
    this.position = details.position;
    this.hint = details.hint;
    this.exitCode = details.exitCode ?? EXIT.error;
  }
}

/** A file that is not what its place in the repository calls for. */
export class ParseError extends KedgeError {
  constructor(message: string, details: ErrorDetails = {}) {
    super(message, { exitCode: EXIT.parse, ...details });
  }
}

/**
 * An undefined value was used. The variable that held the template then counts as undefined too.
 */
export class UndefinedError extends KedgeError {}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The system's name for a failed call, such as ENOENT. */
export function errorCode(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string'
    ? error.code
    : undefined;
}

export function formatPosition({ file, line }: Position): string {
  return line === undefined ? file : `${file}:${line}`;
}
