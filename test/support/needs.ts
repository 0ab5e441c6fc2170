import { findProgram } from '../../agent/host/programs.ts';

/** Options for a test that needs other programs. Where one is missing it is skipped, or under CI it fails. */
export function needs(...programs: string[]) {
  const missing = programs.filter((program) => findProgram(program) === undefined);
  return {
    skip: missing.length > 0 && process.env.CI !== 'true' && `needs ${missing.join(' and ')}`,
  };
}

/** The same for a test that `npm test` has no time for. CI runs it. */
export function slow(...programs: string[]) {
  return process.env.KEDGE_TEST_SLOW ? needs(...programs) : { skip: 'needs KEDGE_TEST_SLOW=1' };
}
