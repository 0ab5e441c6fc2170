// Reads a file of module cases, and tells what is wrong with a case as it is written.
import { readFileSync } from 'node:fs';
import { parse } from 'yaml';

export const INSTALL =
  'apt-get -qq update; DEBIAN_FRONTEND=noninteractive apt-get -qq install --no-install-recommends';

const FILE_KEYS = 'needs slow debian packages packages_on downloads setup teardown cases'.split(
  ' ',
);
const CASE_KEYS =
  'name files setup vars task changed predicts fails settles result expect check observe differs debian'.split(
    ' ',
  );

export const readCaseFile = (path: string) =>
  parse(readFileSync(path, 'utf8'), { logLevel: 'error' });

/** What a file's cases need installed on a release of Debian. */
export function packagesOf(
  { debian, packages = [], packages_on: more = {} },
  release: number,
): string[] {
  return (debian ?? release) === release ? [...packages, ...(more[release] ?? [])] : [];
}

export const expectsChange = (spec) => spec.changed ?? spec.fails === undefined;

export const looksAtHost = (spec) =>
  Object.keys(spec.expect ?? {}).length > 0 || Boolean(spec.check);

function unknownKeys(spec: object, known: string[]) {
  return Object.keys(spec)
    .filter((key) => !known.includes(key))
    .map((key) => `'${key}' is not a known key`);
}

export function faultsOfCase(spec) {
  const faults = unknownKeys(spec, CASE_KEYS);
  // All that some commands leave is their output.
  const checksOutput = spec.settles === false && spec.result?.length > 0;
  if (expectsChange(spec) && !looksAtHost(spec) && !checksOutput)
    faults.push("it takes the task's word for a change: give it `expect` or `check`");
  return faults;
}

export function faultsOfFile(file): string[] {
  const ofCases = file.cases.flatMap((spec) =>
    faultsOfCase(spec).map((fault) => `${spec.name}: ${fault}`),
  );
  return [...unknownKeys(file, FILE_KEYS), ...ofCases];
}
