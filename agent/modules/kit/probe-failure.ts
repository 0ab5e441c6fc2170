import type { ProgramResult } from '../../host/programs.ts';
import { programFailure } from './commands.ts';
import { MissingFailure } from './missing.ts';

/**
 * A program could not answer a question. In a dry run, it may only lack what an earlier step would
 * have made.
 */
export function probeFailure(what: string, result: ProgramResult): MissingFailure {
  const { message, fields } = programFailure(what, result);
  return new MissingFailure(message, fields);
}
