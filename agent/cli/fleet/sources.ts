// Where `kedge fleet` reads from: the repository of reports, or Prometheus.
import { readPrometheus } from '../../fleet/prometheus.ts';
import { Reports, type Reading } from '../../fleet/repository.ts';
import type { Settings } from '../../settings/settings.ts';
import { KedgeError } from '../../values/errors.ts';
import { misuse } from '../complaints.ts';
import type { FleetSite } from './site.ts';

export function reportsFor(settings: Settings, site: FleetSite): Reports {
  const url = settings.reports ?? site.reports;
  if (url !== undefined) return new Reports(url, settings);
  throw new KedgeError('No repository of reports is named', {
    hint: 'Give --reports URL, or write "reports = URL" under [kedge] in the site\'s ansible.cfg.',
  });
}

type Source = () => Promise<ReadonlyMap<string, Reading>>;

export function gitSource(settings: Settings, site: FleetSite): Source {
  const reports = reportsFor(settings, site);
  return () => reports.read(site.keys);
}

export function metricsSource(
  url: string,
  tokenFile: string | undefined,
  { caFile, fetchTimeoutMs }: Settings,
): Source {
  if (!/^https?:\/\//.test(url))
    misuse('--prometheus needs a URL such as http://prometheus.example.com:9090');
  return () => readPrometheus({ url, tokenFile, caFile, timeoutMs: fetchTimeoutMs });
}
