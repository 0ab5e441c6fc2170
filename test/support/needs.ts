import { findProgram } from '../../agent/host/programs.ts';

/** Options for a test that needs other programs. It is skipped where one is missing, except under CI, where it fails. */
export function needs(...programs: string[]) {
  const missing = programs.filter((program) => findProgram(program) === undefined);
  return { skip: missing.length > 0 && process.env.CI !== 'true' && `needs ${missing.join(' and ')}` };
}
