import { resolve } from 'node:path';
import type { Reports } from '../../fleet/repository.ts';
import { needsAttention, viewOf, type FleetView } from '../../fleet/view.ts';
import { actAsServiceUser } from '../../settings/service-user.ts';
import { readSettings, type Settings } from '../../settings/settings.ts';
import { period } from '../../settings/values.ts';
import { EXIT, KedgeError } from '../../values/errors.ts';
import { suggest } from '../../values/suggest.ts';
import { defineCommand, type Flags, type FlagValues } from '../command.ts';
import { misuse } from '../complaints.ts';
import { Ancestry, cloneAround, findCommit } from '../fleet/commit.ts';
import { writePage } from '../fleet/page.ts';
import { openFleetSite } from '../fleet/site.ts';
import { gitSource, metricsSource, reportsFor } from '../fleet/sources.ts';
import { fleetText, hostJson, hostText } from '../fleet/text.ts';
import { waitForCommit } from '../fleet/wait.ts';
import { JSON_FLAG, printJson } from '../host-settings.ts';
import { repositoryOf } from '../pull-flags.ts';

const FLAGS = {
  reports: {
    type: 'string',
    value: 'URL',
    help: 'The repository of reports. Default: KEDGE_REPORTS, the settings, or ansible.cfg.',
  },
  prometheus: {
    type: 'string',
    value: 'URL',
    help: "Read the hosts' metrics from this server, in place of reports.",
  },
  html: { type: 'string', value: 'FILE', help: 'Write a page that needs no other file.' },
  wait: {
    type: 'boolean',
    short: 'w',
    help: 'Follow a commit until all hosts have applied it. Default: HEAD here.',
  },
  timeout: { type: 'string', value: 'DURATION', help: 'How long --wait waits. Default: 15m.' },
  forget: { type: 'boolean', help: 'Delete the reports of the hosts that are named.' },
  strict: { type: 'boolean', help: 'End with 2 if any host needs attention.' },
  ...JSON_FLAG,
  site: {
    type: 'string',
    value: 'DIR',
    help: "The site's clone, for its inventory and report_keys. Default: this folder.",
  },
  inventory: {
    type: 'list',
    short: 'i',
    value: 'SOURCE',
    help: 'The hosts that should report. Default: as ansible.cfg says.',
  },
  limit: { type: 'string', short: 'l', value: 'PATTERN', help: 'Only these hosts.' },
  'token-file': {
    type: 'string',
    value: 'FILE',
    help: 'A token, or user:password, for an HTTP server.',
  },
  'private-key': { type: 'string', value: 'FILE', help: 'The SSH key for the git server.' },
  'ca-file': {
    type: 'string',
    value: 'FILE',
    help: 'The certificate authority of an HTTPS server.',
  },
} as const satisfies Flags;

type Given = FlagValues<typeof FLAGS> & { config: string | undefined };

/** It is run from desks too, where the host's settings are missing or are root's. */
function settingsFor(flags: Given): Settings {
  const named = flags.reports ?? (process.env.KEDGE_REPORTS || undefined);
  if ((named ?? flags.config) === undefined) actAsServiceUser();
  const settings = readSettings(flags.config, { needsRepository: false });
  const path = (given: string | undefined, usual: string | undefined): string | undefined =>
    given ? resolve(given) : usual;
  const reports = named === undefined ? settings.reports : repositoryOf(named);
  // The settings' credentials are for the settings' server alone.
  const own = reports === settings.reports ? settings : undefined;
  return {
    ...settings,
    reports,
    reportsTokenFile: path(flags['token-file'], own?.reportsTokenFile),
    reportsPrivateKey: path(flags['private-key'], own?.reportsPrivateKey),
    caFile: path(flags['ca-file'], settings.caFile),
  };
}

function unknownHost(name: string, known: Iterable<string>): never {
  throw new KedgeError(`No host named '${name}' has reported`, { hint: suggest(name, known) });
}

async function forget(reports: Reports, names: readonly string[]): Promise<number> {
  if (names.length === 0) misuse('--forget needs the name of a host');
  const known = await reports.read(new Map());
  for (const name of names) if (!known.has(name)) unknownHost(name, known.keys());
  for (const name of names) {
    await reports.forget(name);
    process.stdout.write(`Forgot ${name}. If it still runs, its next report brings it back.\n`);
  }
  return EXIT.ok;
}

function show(whole: FleetView, [name]: readonly string[], flags: Given): number {
  const named =
    whole.hosts.find((host) => host.name === name) ??
    whole.hosts.find(({ report }) => report && report.host === name);
  if (name !== undefined && !named)
    unknownHost(
      name,
      whole.hosts.map((host) => host.name),
    );
  const hosts = named ? [named] : whole.hosts;
  if (flags.json) printJson({ hosts: hosts.map(hostJson) });
  else process.stdout.write(named ? hostText(named, whole.time) : fleetText(whole));
  return flags.strict && (hosts.length === 0 || hosts.some(needsAttention)) ? EXIT.failed : EXIT.ok;
}

async function follow(
  read: () => Promise<FleetView>,
  named: string | undefined,
  flags: Given,
  settings: Settings,
  folder: string,
): Promise<number> {
  const timeoutMs = period(flags.timeout ?? '15m', { name: '--timeout' });
  const clone = cloneAround(folder);
  const commit = await findCommit(named, clone, settings);
  const print = (text: string): void =>
    void (flags.json ? process.stderr : process.stdout).write(text);
  const { exitCode, view } = await waitForCommit({
    commit,
    ancestry: new Ancestry(clone, commit),
    timeoutMs,
    read,
    print,
  });
  if (flags.json) printJson({ hosts: view.hosts.map(hostJson) });
  return exitCode;
}

export default defineCommand({
  summary:
    'Show which commit each host has applied and which need attention, ' +
    'or wait for a commit to reach them all.',
  operands: '[HOST | COMMIT]',
  flags: FLAGS,
  examples: [
    [
      'kedge fleet --reports https://git.example.com/reports.git',
      'The whole fleet, by commit and by trouble.',
    ],
    ['kedge fleet web1', 'One host.'],
    [
      'git push && kedge fleet --wait',
      'A deployment: it ends with 0 when every host has applied the commit.',
    ],
    ['kedge fleet --html /var/www/html/fleet.html', 'A page for the wall. Write it from a timer.'],
    ['kedge fleet --forget web1', 'Forget a host that is retired.'],
  ],
  async run(flags, operands) {
    if (flags.wait && flags.forget) misuse('Give --wait or --forget, not both');
    if (flags.prometheus !== undefined && (flags.forget || flags.reports !== undefined))
      misuse('--prometheus takes neither --reports nor --forget');
    if (flags.timeout !== undefined && !flags.wait) misuse('--timeout is for --wait');
    if (operands.length > 1 && !flags.forget)
      misuse(`Name one ${flags.wait ? 'commit' : 'host'}, or none`);
    const settings = settingsFor(flags);
    // On a host, the checkout's HEAD is what the host has, and not what was pushed.
    const folder = resolve(flags.site ?? '.');
    const page = flags.html === undefined ? undefined : resolve(flags.html);
    const token = flags['token-file'] && resolve(flags['token-file']);
    const site = openFleetSite(flags, settings);
    if (flags.forget) return forget(reportsFor(settings, site), operands);
    const source =
      flags.prometheus === undefined
        ? gitSource(settings, site)
        : metricsSource(flags.prometheus, token, settings);
    const read = async (): Promise<FleetView> => {
      const { hosts, time } = viewOf(await source(), site.expected);
      const view = { time, hosts: hosts.filter(({ name }) => site.includes(name)) };
      if (page !== undefined) writePage(page, view);
      return view;
    };
    return flags.wait
      ? follow(read, operands[0], flags, settings, folder)
      : show(await read(), operands, flags);
  },
});
