// The same view from the hosts' metrics, for a fleet too large for git. Metrics hold no task's name
// or error.
import { TROUBLES } from '../core/troubles.ts';
import { maskUrl } from '../host/http/credentials.ts';
import { request } from '../host/http/request.ts';
import { readSecretFile } from '../host/secret-file.ts';
import { oneLine } from '../report/text.ts';
import { KedgeError, messageOf } from '../values/errors.ts';
import { parseReport } from './parse-report.ts';
import { REPORT_VERSION } from './report.ts';
import type { Reading } from './repository.ts';
import { groupBy } from './view.ts';

export interface PrometheusAccess {
  readonly url: string;
  readonly tokenFile?: string;
  readonly caFile?: string;
  readonly timeoutMs: number;
}

interface Sample {
  readonly metric: Partial<Record<string, string>>;
  readonly value: readonly [time: number, value: string];
}

const LARGEST_ANSWER = 512 << 20;
const SILENT_AFTER_S = 600;

const QUERIES = {
  /** A host that has been gone for a day is forgotten. */
  seen: 'last_over_time(kedge_host[1d])',
  present: 'kedge_host',
  info: 'kedge_info',
  troubles: 'kedge_trouble == 1',
  commits: 'kedge_commit',
  tasks: 'kedge_last_run_tasks',
  ended: 'last_over_time(kedge_last_run_timestamp_seconds[1d]) > 0',
};

type Answers = Record<keyof typeof QUERIES, Sample[]>;

async function query(
  { url, tokenFile, caFile, timeoutMs }: PrometheusAccess,
  expression: string,
): Promise<Sample[]> {
  const address = `${url.replace(/\/+$/, '')}/api/v1/query?${new URLSearchParams({ query: expression }).toString()}`;
  const headers = { authorization: tokenFile && `Bearer ${readSecretFile(tokenFile)}` };
  const response = await request(address, { headers, ca: caFile, timeoutMs });
  const text = (await response.bytes(LARGEST_ANSWER)).toString();
  const answer = (text.startsWith('{') ? JSON.parse(text) : {}) as {
    error?: string;
    data?: { result?: Sample[] };
  };
  if (Array.isArray(answer.data?.result)) return answer.data.result;
  const status =
    response.status === 200
      ? "that is not Prometheus's API"
      : `HTTP ${response.status} ${response.statusText}`;
  throw new Error(oneLine(answer.error ?? status));
}

function targetOf({ metric }: Sample): string {
  return JSON.stringify([metric.job, metric.instance]);
}

function byTarget(samples: readonly Sample[]): Map<string, Sample[]> {
  return new Map(
    groupBy(samples, targetOf).map((group) => [group[0] ? targetOf(group[0]) : '', group]),
  );
}

/** As a report, so that it is bounded and made printable like one. */
function reportFrom(seen: Sample, of: (name: keyof Answers) => Sample[]): Buffer {
  const { version, commit } = of('info')[0]?.metric ?? {};
  const words: Partial<Record<string, string>> = TROUBLES;
  const troubles = of('troubles').map(({ metric: { trouble = '' } }) => words[trouble] ?? trouble);
  const staged = (stage: string): Sample['metric'] | undefined =>
    of('commits').find(({ metric }) => metric.stage === stage)?.metric;
  const failed = staged('failed');
  const waiting = staged('waiting');
  const [ended] = of('ended').map(({ value }) => new Date(Number(value[1]) * 1000));
  const counts = Object.fromEntries(
    of('tasks').map(({ metric, value }) => [metric.status ?? '', Number(value[1])]),
  );
  const outcome = counts.changed ? 'changed' : 'ok';
  const isPresent = of('present').length > 0;
  const report = {
    version: REPORT_VERSION,
    name: seen.metric.name,
    host: seen.metric.name,
    // Its last run is the last that is known of a host that is gone.
    time: isPresent ? new Date() : (ended ?? new Date(0)),
    silent_after_s: isPresent ? SILENT_AFTER_S : 0,
    kedge: version,
    commit,
    troubles,
    last_run: isPresent &&
      ended && {
        ...counts,
        ended,
        status: troubles.includes(TROUBLES.failed) ? 'failed' : outcome,
      },
    failure: failed && { commit: failed.commit, error: 'see `kedge status` on the host' },
    waiting: waiting && { commit: waiting.commit, reason: waiting.reason },
    applied: commit === failed?.commit ? [] : [commit],
    failed: [failed?.commit],
  };
  return Buffer.from(JSON.stringify(report));
}

export async function readPrometheus(access: PrometheusAccess): Promise<Map<string, Reading>> {
  const asking = Object.entries(QUERIES).map(
    async ([name, expression]) => [name, await query(access, expression)] as const,
  );
  const entries = await Promise.all(asking).catch((cause: unknown) => {
    const reason =
      cause instanceof Error && 'reason' in cause ? String(cause.reason) : messageOf(cause);
    throw new KedgeError(`Cannot query ${maskUrl(access.url)}: ${reason}`, { cause });
  });
  const targets = new Map(entries.map(([name, samples]) => [name, byTarget(samples)]));
  const seen = entries.find(([name]) => name === 'seen')?.[1] ?? [];
  const readings = new Map<string, Reading>();
  // Of two targets with one name, as after a change of address, the one that is still there counts.
  const presence = (sample: Sample): number =>
    Number(targets.get('present')?.has(targetOf(sample)));
  for (const sample of seen.toSorted((one, other) => presence(one) - presence(other))) {
    const report = parseReport(
      reportFrom(sample, (name) => targets.get(name)?.get(targetOf(sample)) ?? []),
    );
    readings.set(report.name, { report });
  }
  return readings;
}
