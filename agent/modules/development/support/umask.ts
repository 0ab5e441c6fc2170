import { ModuleFailure } from '../../kit/failure.ts';

/** A command line that runs under a umask, if one is given. */
export function withUmask(
  umask: number | string | undefined,
  argv: readonly string[],
): readonly string[] {
  if (umask === undefined || umask === '') return argv;
  if (typeof umask === 'string' || umask > 0o777)
    throw new ModuleFailure('umask must be an octal integer');
  return ['/bin/sh', '-c', `umask ${umask.toString(8)} && exec "$@"`, 'sh', ...argv];
}
