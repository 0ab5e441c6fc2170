// Variables, vaults and included tasks are read only when a run comes to them, so a commit may turn
// out late to be unreadable. What showed that is kept, and tried again whenever that commit is
// loaded.
import type { Evidence } from '../core/state.ts';
import type { Site } from '../engine/site.ts';
import { statOf } from '../host/files.ts';
import { messageOf, ParseError } from '../values/errors.ts';

/** A vault is kept as it is in the repository, encrypted. */
const LONGEST_VAULT = 1 << 20;

/**
 * Throws while the fault is there. A person may fix it with no new commit, as with a password or an
 * untracked file.
 */
export function checkEvidence({ files }: Site, evidence: Evidence): void {
  if ('vaultText' in evidence) files.keyring.decrypt(evidence.vaultText);
  else if (!statOf(evidence.file)) return;
  else if (evidence.isVariables) files.loadVars(evidence.file);
  else files.load(evidence.file);
}

/**
 * Only a fault of the file alone counts: one that depends on variables may be gone in the next run.
 */
function repeats(site: Site, suspect: Evidence, error: ParseError): boolean {
  try {
    checkEvidence(site, suspect);
    return false;
  } catch (again) {
    return messageOf(again) === error.message;
  }
}

/**
 * `fatalError` has ended the whole run, if any has. `failure` is the text of the run's first
 * failure.
 */
export function findEvidence(
  site: Site,
  fatalError: unknown,
  failure: string,
): Evidence | undefined {
  const { unopened } = site.files.keyring;
  if (
    unopened &&
    failure.includes(unopened.message) &&
    unopened.vaultText.length <= LONGEST_VAULT
  ) {
    return { vaultText: unopened.vaultText };
  }
  if (!(fatalError instanceof ParseError)) return undefined;
  const file = fatalError.position?.file;
  if (!file?.startsWith(`${process.cwd()}/`)) return undefined;
  const suspects = [false, true].map((isVariables) => ({ file, isVariables }));
  return suspects.find((suspect) => repeats(site, suspect, fatalError));
}
