import { EXIT, KedgeError } from '../values/errors.ts';

const printed = new Set<string>();

/** For commands that run no plays. Each warning is printed once. */
export function printWarning(message: string): void {
  if (!printed.has(message)) process.stderr.write(`[WARNING]: ${message}\n`);
  printed.add(message);
}

/** Flags and operands that are each valid, but make no sense together. */
export function misuse(message: string): never {
  throw new KedgeError(message, { exitCode: EXIT.options });
}
