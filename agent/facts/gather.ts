import type { Environment } from '../host/programs.ts';
import { Dict } from '../values/dict.ts';
import { KedgeError } from '../values/errors.ts';
import { matchesGlob } from '../values/glob.ts';
import { suggest } from '../values/suggest.ts';
import { factDict, type Collector, type Gathering } from './collector.ts';
import { dateTimeFacts } from './date-time.ts';
import { distributionFacts, lsbFacts } from './distribution.ts';
import { fibreChannelFacts, hardwareFacts, iscsiFacts, nvmeFacts } from './hardware/hardware.ts';
import { facterFacts, localFacts, ohaiFacts } from './local.ts';
import { packageManagerFacts, serviceManagerFacts, systemdFacts } from './managers.ts';
import { networkFacts } from './network/network.ts';
import { chrootFacts, commandLineFacts, environmentFacts, loadFacts } from './platform.ts';
import { platformFacts, resolverFacts, userFacts } from './platform.ts';
import { pythonFacts } from './python.ts';
import { words } from './read.ts';
import {
  apparmorFacts,
  capabilityFacts,
  fipsFacts,
  hostKeyFacts,
  selinuxFacts,
} from './security.ts';
import { virtualFacts } from './virtual.ts';

export const DEFAULT_FACT_PATH = '/etc/ansible/facts.d';
export const DEFAULT_TIMEOUT_SECONDS = 10;

// The network is first, so that an interface named "dns" or "lvm" cannot hide the fact of that
// name.
const COLLECTORS: readonly Collector[] = [
  networkFacts,
  platformFacts,
  distributionFacts,
  lsbFacts,
  packageManagerFacts,
  serviceManagerFacts,
  systemdFacts,
  userFacts,
  environmentFacts,
  dateTimeFacts,
  commandLineFacts,
  resolverFacts,
  loadFacts,
  chrootFacts,
  pythonFacts,
  selinuxFacts,
  apparmorFacts,
  fipsFacts,
  capabilityFacts,
  hostKeyFacts,
  virtualFacts,
  hardwareFacts,
  iscsiFacts,
  nvmeFacts,
  fibreChannelFacts,
  localFacts,
  facterFacts,
  ohaiFacts,
];

export interface FactRequest {
  /** As `gather_subset`. */
  subsets: readonly string[];
  factPath?: string;
  timeoutSeconds?: number;
  env: Environment;
  warn?: (message: string) => void;
}

function namesOf({ name, aliases = '' }: Collector): string[] {
  return [name, ...words(aliases)];
}

function collectorsNamed(subset: string): readonly Collector[] {
  if (subset === 'all') return COLLECTORS;
  return COLLECTORS.filter((collector) =>
    subset === 'min' ? !collector.extra : namesOf(collector).includes(subset),
  );
}

function refuseSubset(subset: string): never {
  const allowed = ['all', ...COLLECTORS.flatMap(namesOf)].sort();
  throw new KedgeError(
    `Bad subset '${subset}' given to Ansible. gather_subset options allowed: ${allowed.join(', ')}`,
    { hint: suggest(subset, allowed) },
  );
}

/**
 * `min` unless it is excluded, and all that is named. A subset that is named outright beats an
 * exclusion.
 */
function chooseCollectors(subsets: readonly string[]): Collector[] {
  const isGroup = (subset: string): boolean => subset === 'all' || subset === 'min';
  const included = subsets.filter((subset) => !subset.startsWith('!'));
  const chosen = new Set(['min', ...included.filter(isGroup)].flatMap(collectorsNamed));
  for (const subset of subsets
    .filter((name) => name.startsWith('!'))
    .map((name) => name.slice(1))) {
    for (const collector of collectorsNamed(subset))
      if (subset !== 'all' || collector.extra) chosen.delete(collector);
  }
  for (const subset of included.filter((name) => !isGroup(name))) {
    chosen.add(collectorsNamed(subset)[0] ?? refuseSubset(subset));
  }
  for (const { requires = [] } of chosen)
    for (const needed of requires.flatMap(collectorsNamed)) chosen.add(needed);
  return COLLECTORS.filter((collector) => chosen.has(collector));
}

/**
 * This host's facts, by their names without `ansible_`. Those that cost something are found when
 * first read.
 */
export function gatherFacts(request: FactRequest): Dict {
  const gathering: Gathering = {
    env: request.env,
    factPath: request.factPath ?? DEFAULT_FACT_PATH,
    timeoutMs: (request.timeoutSeconds ?? DEFAULT_TIMEOUT_SECONDS) * 1000,
    warn: request.warn ?? (() => {}),
  };
  const facts = new Dict();
  const subsets =
    request.subsets.length > 0 ? request.subsets.map((subset) => subset.trim()) : ['all'];
  for (const collector of chooseCollectors(subsets)) {
    const found = collector.collect(gathering);
    if (found instanceof Dict) facts.update(found);
    else factDict(found, facts);
  }
  return facts.set('gather_subset', subsets).set('module_setup', true);
}

function variableOf(name: string): string {
  return /^(facter_|ohai_|gather_subset$|module_setup$)/.test(name) ? name : `ansible_${name}`;
}

/**
 * The facts under the names of their variables, such as `ansible_hostname`. Patterns may leave the
 * prefix out.
 */
export function asVariables(facts: Dict, patterns: readonly string[] = []): Dict {
  if (patterns.length === 0) return facts.renamed((name) => variableOf(name as string));
  const variables = new Dict();
  for (const name of facts.keys() as string[]) {
    const variable = variableOf(name);
    const matches = (pattern: string): boolean =>
      !pattern || matchesGlob(variable, pattern) || matchesGlob(name, pattern);
    if (patterns.some(matches)) variables.defer(variable, () => facts.get(name) ?? null);
  }
  return variables;
}
