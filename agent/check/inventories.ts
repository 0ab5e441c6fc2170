import { dirname, join } from 'node:path';
import { isInside, readBytes, statOf } from '../host/files.ts';
import { LOCALHOST_NAMES } from '../playbook/inventory/addresses.ts';
import type { Inventory } from '../playbook/inventory/inventory.ts';
import { loadInventory } from '../playbook/inventory/load.ts';
import type { KedgeError, Position } from '../values/errors.ts';
import { matchesGlob } from '../values/glob.ts';
import { suggest } from '../values/suggest.ts';
import { isVault } from '../values/vault.ts';
import { blindSpotCount, REFUSAL } from './inert-site.ts';
import type { Inspection } from './inspection.ts';
import { shownPath } from './layout.ts';

/** Each file in a folder of inventories may be a site's whole inventory, or a part of one. */
function unnamedSources({ repository, home }: Inspection): string[] {
  const { inventories } = repository.layout;
  const isOwn = (path: string): boolean => repository.homeOf(dirname(path)) === home;
  return inventories.filter(
    (path) => isOwn(path) && !inventories.some((other) => other !== path && isInside(path, other)),
  );
}

function reportFault(
  { findings }: Inspection,
  fault: KedgeError,
  counts: boolean,
  fallback: Position,
): void {
  const isLack = fault.message.includes('kedge does not have');
  const kind = isLack ? 'unsupported' : 'broken';
  const message = fault.message.replace(/^The inventory \S+ /, 'the inventory ');
  findings.add(counts ? kind : 'warning', message, fault.position ?? fallback, fault.hint);
}

function checkPatterns(inspection: Inspection, inventories: readonly Inventory[]): void {
  const { findings, repository } = inspection;
  const isMade = (part: string): boolean =>
    repository.madeNames.some((glob) => matchesGlob(part, glob));
  const known = inventories.flatMap(({ fleet }) => [...fleet.groups.keys(), ...fleet.hosts.keys()]);
  const isEmpty = inventories.every((inventory) => inventory.hostNames().length === 0);
  for (const { pattern, position } of inspection.patterns) {
    const [first = [], ...others] =
      findings.attempt(position, () => inventories.map((each) => each.unmatched(pattern))) ?? [];
    const unmatched = first.filter((part) => others.every((parts) => parts.includes(part)));
    for (const part of unmatched.filter(
      (each) => !LOCALHOST_NAMES.includes(each) && !isMade(each),
    )) {
      const hint =
        suggest(part, [...known, 'localhost']) ??
        (isEmpty ? 'The repository has no inventory, so each run needs -i.' : undefined);
      findings.add(
        'warning',
        `hosts: '${part}' matches no host or group, so it selects nothing`,
        position,
        hint,
      );
    }
  }
}

interface Reading {
  /** Undefined where not even a part could be read. */
  inventory: Inventory | undefined;
  isBroken: boolean;
  /** It has no script, vault or lookup, which may give any host. */
  isKnown: boolean;
}

/** @param counts its faults are the site's, since a run would read it */
function read(
  inspection: Inspection,
  sources: string[],
  counts: boolean,
  position: Position,
): Reading {
  const { site, findings, repository } = inspection;
  const blindSpots = blindSpotCount();
  const load = (): Inventory =>
    sources.length > 0 ? loadInventory(sources, site.inventoryContext()) : site.inventory;
  const inventory = findings.attempt(position, load, counts ? 'broken' : 'warning');
  if (!inventory) return { inventory, isBroken: true, isKnown: false };
  const isVaulted = ({ position: at }: KedgeError): boolean =>
    at !== undefined && isVault(readBytes(at.file) ?? '');
  const faults = inventory.broken.filter(
    (fault) => !isVaulted(fault) && !fault.message.includes(REFUSAL),
  );
  for (const fault of faults) reportFault(inspection, fault, counts, position);
  const { hosts, groups } = inventory.fleet;
  for (const { variables } of [...hosts.values(), ...groups.values()])
    repository.variables.define(variables);
  const isKnown = inventory.broken.length === 0 && blindSpotCount() === blindSpots;
  return { inventory, isBroken: faults.length > 0, isKnown };
}

/**
 * Reads the inventories, and holds each play's `hosts` against them. False if the one that
 * ansible.cfg names fails.
 */
export function checkInventories(inspection: Inspection): boolean {
  const { site, findings, repository, home } = inspection;
  const given = site.config.given('DEFAULT_HOST_LIST');
  const position = given?.position ?? { file: join(home, 'ansible.cfg') };
  const named = given ? site.config.list('DEFAULT_HOST_LIST') : [];
  const own = named.filter((path) => isInside(path, repository.root));
  const present = own.filter((path) => statOf(path));
  // "localhost," is a list of hosts.
  for (const path of given?.text.includes(',')
    ? []
    : own.filter((each) => !present.includes(each))) {
    findings.add(
      'warning',
      `the inventory ${shownPath(path, repository.root)} is not in the repository`,
      position,
    );
  }
  const isApart = (path: string): boolean =>
    !present.some((each) => isInside(path, each) || isInside(each, path));
  const main = read(inspection, present, true, position);
  const others = unnamedSources(inspection).filter(isApart);
  const readings = [
    main,
    ...others.map((path) =>
      read(inspection, [path], !given && dirname(path) === home, { file: path }),
    ),
  ];
  if (
    named.length === present.length &&
    readings.every(({ isKnown }) => isKnown) &&
    !inspection.isLibrary
  ) {
    checkPatterns(
      inspection,
      readings.flatMap(({ inventory }) => inventory ?? []),
    );
  }
  return !main.isBroken;
}
