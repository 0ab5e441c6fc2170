const printed = new Set<string>();

/** For commands that run no plays. Each warning is printed once. */
export function printWarning(message: string): void {
  if (!printed.has(message)) process.stderr.write(`[WARNING]: ${message}\n`);
  printed.add(message);
}
