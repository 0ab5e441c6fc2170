import { EXIT, KedgeError, type ErrorDetails } from '../values/errors.ts';

/** A repository or a server could not be read. Trying again may help. */
export class FetchError extends KedgeError {
  /** How long the server asked to be left alone. */
  readonly retryAfterMs: number | undefined;

  constructor(message: string, details: ErrorDetails & { retryAfterMs?: number } = {}) {
    super(message, { exitCode: EXIT.failed, ...details });
    this.retryAfterMs = details.retryAfterMs;
  }
}

/** A commit is not to be applied, because of what it holds or who made it. */
export class Refusal extends KedgeError {
  constructor(message: string, details: ErrorDetails = {}) {
    super(message, { exitCode: EXIT.failed, ...details });
  }
}

/** An object that the store should have is missing or damaged. */
export class StoreError extends KedgeError {}
