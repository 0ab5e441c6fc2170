// The repository of reports: each host has the branch hosts/NAME, with one commit that holds
// report.json.
import { decodePart, maskUrl } from '../host/http/credentials.ts';
import { oneLine } from '../report/text.ts';
import type { Settings } from '../settings/settings.ts';
import { Branches, type Entry } from '../source/branches/branches.ts';
import { FetchError } from '../source/errors.ts';
import { Remote } from '../source/remote.ts';
import { KedgeError, messageOf } from '../values/errors.ts';
import { parseReport } from './parse-report.ts';
import type { ReportKeys } from './report-keys.ts';
import { REPORT_VERSION, type HostReport } from './report.ts';
import { isSignedBy, signingKey, signReport } from './signing.ts';

/** A host's report, or why its branch does not count. */
export type Reading = { readonly report: HostReport } | { readonly fault: string };

const PREFIX = 'refs/heads/hosts/';
const LARGEST_ANSWER = 64 << 20;
const TRIES = 4;

/** What git would not take in a branch's name is spelt as in a URL. */
function refOf(name: string): string {
  const escape = (text: string): string =>
    Buffer.from(text).toString('hex').toUpperCase().replace(/../g, '%$&');
  return PREFIX + name.replace(/[^\w.-]+|^\.|\.(?=\.|$|lock$)/g, escape);
}

function verifiedReading(name: string, entry: Entry | undefined, keys: ReportKeys): Reading {
  if (!entry) return { fault: 'its branch holds no report' };
  const listed = keys.get(name);
  if (listed && !isSignedBy(entry.content, entry.message, listed))
    return { fault: 'its report is not signed with its key' };
  try {
    const report = parseReport(entry.content);
    return report.name === name ? { report } : { fault: "its branch holds another host's report" };
  } catch (error) {
    return { fault: `its report cannot be read: ${messageOf(error)}` };
  }
}

export class Reports {
  private readonly remote: Remote;
  private readonly branches: Branches;
  /** What has been fetched, by commit, so that reading again costs only what has changed. */
  private fetched = new Map<string, Entry | undefined>();

  /** The site's own token and key are never used here. */
  constructor(
    private readonly url: string,
    private readonly settings: Settings,
  ) {
    const { caFile, knownHosts, acceptHostKey, sshArgs, fetchTimeoutMs } = settings;
    const own = {
      repo: url,
      tokenFile: settings.reportsTokenFile,
      privateKey: settings.reportsPrivateKey,
    };
    const shared = { caFile, knownHosts, acceptHostKey, sshArgs, fetchTimeoutMs };
    this.remote = new Remote(url, { ...own, ...shared, largestAnswer: LARGEST_ANSWER });
    this.branches = new Branches(this.remote, 'report.json');
  }

  /** Returns the id of the new commit. `previous` is that of the last one. */
  async push(report: HostReport, previous: string | undefined): Promise<string> {
    const content = Buffer.from(
      `${JSON.stringify({ version: REPORT_VERSION, ...report }, undefined, 2)}\n`,
    );
    const subject = report.troubles.join('; ') || 'well';
    const message = `${subject}\n\n${signReport(content, signingKey(this.settings))}`;
    return this.branches
      .write(refOf(report.name), { message, content }, previous)
      .catch(this.failure('report to'));
  }

  forget(name: string): Promise<void> {
    return this.branches.delete(refOf(name)).catch(this.failure('delete a branch of'));
  }

  /**
   * For a host that has a new name. One that was cloned from another must not delete what that has
   * reported since.
   */
  async withdraw(name: string, commit: string | undefined): Promise<void> {
    const ref = refOf(name);
    if ((await this.branches.list(PREFIX, [ref])).get(ref) === commit) await this.forget(name);
  }

  /** Every host's report, or those of some. */
  async read(keys: ReportKeys, only?: readonly string[]): Promise<Map<string, Reading>> {
    const refs = await this.fetchTips(only?.map(refOf)).catch(this.failure('read the reports in'));
    const readings = new Map<string, Reading>();
    for (const [ref, id] of refs) {
      const name = decodePart(ref.slice(PREFIX.length));
      // Else a second spelling of a host's name could stand in for its own branch.
      if (refOf(name) === ref)
        readings.set(oneLine(name), verifiedReading(name, this.fetched.get(id), keys));
    }
    return readings;
  }

  private async fetchTips(only: string[] | undefined): Promise<Map<string, string>> {
    for (let tries = 1; ; tries++) {
      const refs = await this.branches.list(PREFIX, only);
      const ids = [...new Set(refs.values())];
      try {
        const fresh = await this.branches.read(ids.filter((id) => !this.fetched.has(id)));
        this.fetched = new Map(ids.map((id) => [id, fresh.get(id) ?? this.fetched.get(id)]));
        return refs;
      } catch (error) {
        // A host may have replaced its commit since the list was made.
        if (tries === TRIES) throw error;
      }
    }
  }

  private failure(verb: string): (cause: unknown) => never {
    return (cause) => {
      if (cause instanceof KedgeError && cause.message.startsWith('Cannot use')) throw cause;
      const { message, hint, retryAfterMs } = this.remote.failure(cause);
      const own = hint
        ?.replace('token_file', 'reports_token_file')
        .replace('--private-key or private_key', 'reports_private_key');
      throw new FetchError(
        message.replace(/^Cannot fetch \S+/, `Cannot ${verb} ${maskUrl(this.url)}:`),
        { hint: own, retryAfterMs },
      );
    };
  }
}
