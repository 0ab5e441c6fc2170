import { LOCALHOST_NAMES } from '../playbook/inventory/addresses.ts';
import { findThisMachine } from '../playbook/inventory/this-machine.ts';
import type { Play } from '../playbook/plays/model.ts';
import { OMIT } from '../template/omit.ts';
import { Templar } from '../template/templar.ts';
import { compareText } from '../values/compare.ts';
import { toList } from '../values/convert.ts';
import { KedgeError, ParseError, UndefinedError } from '../values/errors.ts';
import { str } from '../values/repr.ts';
import type { Value } from '../values/value.ts';
import { positionOf } from '../values/yaml/positions.ts';
import type { Site } from './site.ts';
import { taskScope } from './variables/precedence.ts';

/** One of a play's own keywords, rendered with what is known before it has hosts. */
export function playKeyword(site: Site, play: Play, name: string): Value | undefined {
  const raw = play.source.get(name) ?? undefined;
  if (raw === undefined) return undefined;
  try {
    const value = new Templar(
      taskScope(site, { play, contents: play.contents }, play.context),
    ).render(raw);
    return value === OMIT ? undefined : value;
  } catch (error) {
    // A file of variables that does not parse is no fault of this field.
    if (!(error instanceof KedgeError) || error instanceof ParseError) throw error;
    const cause = error instanceof UndefinedError ? ', which includes an undefined variable' : '';
    throw new ParseError(
      `The field '${name}' has an invalid value${cause}. The error was: ${error.message}`,
      { position: error.position ?? positionOf(play.source, name), hint: error.hint },
    );
  }
}

function match(site: Site, pattern: string | string[]): string[] {
  const reaction = site.config.text('HOST_PATTERN_MISMATCH');
  for (const part of reaction === 'ignore' ? [] : site.inventory.unmatched(pattern)) {
    const message = `Could not match supplied host pattern, ignoring: ${part}`;
    if (reaction === 'error') throw new KedgeError(message);
    site.warn(message);
  }
  return site.inventory.match(pattern);
}

/**
 * This machine's hosts. A `--limit` that leaves one other host, by its name, says that this machine
 * is that host.
 */
function pulledHosts(site: Site): string[] {
  const { inventory, request } = site;
  const own = findThisMachine(inventory, request.pull?.host);
  if (!request.limit) return own;
  const limited = inventory.match(request.limit).filter((name) => !LOCALHOST_NAMES.includes(name));
  if (limited.length === 0 || limited.some((name) => own.includes(name))) return own;
  // A group or a wildcard that happens to have one host says nothing about this machine.
  const written = [request.limit, ...request.limit.split(/[,:]/)].map((part) => part.trim());
  const isNamed = limited.length === 1 && limited.every((name) => written.includes(name));
  if (isNamed && request.pull?.host === undefined) return [...own, ...limited];
  site.warn(
    `A pull applies to this machine alone, and the limit '${request.limit}' names other hosts: ` +
      `${limited.join(', ')}`,
  );
  return own;
}

/**
 * The hosts of a pattern that this run may touch: those inside `--limit` and, in a pull, only this
 * machine.
 */
export function selectHosts(site: Site, pattern: string | string[]): string[] {
  const { limit, pull } = site.request;
  let names = match(site, pattern);
  for (const allowed of [limit ? match(site, limit) : undefined, pull && pulledHosts(site)]) {
    const kept = allowed && new Set(allowed);
    if (kept) names = names.filter((name) => kept.has(name));
  }
  return names;
}

/** Refuses a `--limit` that leaves nothing, and warns of an empty inventory. */
export function checkSelection(site: Site): void {
  const { limit } = site.request;
  if (site.inventory.hostNames().length === 0) {
    if (site.config.bool('LOCALHOST_WARNING')) {
      site.warn(
        'provided hosts list is empty, only localhost is available. ' +
          "Note that the implicit localhost does not match 'all'",
      );
    }
  } else if (limit && match(site, limit).length === 0) {
    throw new KedgeError(
      'Specified inventory, host pattern and/or --limit leaves us with no hosts to target.',
    );
  }
}

const ORDERS = new Map<string, (names: string[]) => string[]>([
  ['inventory', (names) => names],
  ['reverse_inventory', (names) => names.toReversed()],
  ['sorted', (names) => names.toSorted(compareText)],
  ['reverse_sorted', (names) => names.toSorted(compareText).reverse()],
  [
    'shuffle',
    (names) =>
      names
        .map((name) => ({ name, rank: Math.random() }))
        .sort((a, b) => a.rank - b.rank)
        .map(({ name }) => name),
  ],
]);

export function patternOf(site: Site, play: Play): string[] {
  return toList(playKeyword(site, play, 'hosts'))
    .flatMap(toList)
    .map(str);
}

export function hostsOf(site: Site, play: Play): string[] {
  const order = str(playKeyword(site, play, 'order') ?? 'inventory');
  const arrange = ORDERS.get(order);
  if (arrange) return arrange(selectHosts(site, patternOf(site, play)));
  throw new ParseError(`Invalid 'order' specified for inventory hosts: ${order}`, {
    position: positionOf(play.source, 'order'),
    hint: `It is one of ${[...ORDERS.keys()].join(', ')}.`,
  });
}

/** Splits hosts as `serial` says: each size a count or a percentage, the last repeated. */
export function batchesOf<Host>(site: Site, play: Play, hosts: readonly Host[]): Host[][] {
  const sizes = toList(playKeyword(site, play, 'serial')).map((written) => {
    const [, number, percent] = /^(-?\d+(?:\.\d+)?)(%?)$/.exec(str(written)) ?? [];
    if (number === undefined) {
      throw new ParseError(`serial is a number or a percentage, not '${str(written)}'`, {
        position: positionOf(play.source, 'serial'),
      });
    }
    return percent
      ? Math.max(1, Math.floor((Number(number) / 100) * hosts.length))
      : Math.floor(Number(number));
  });
  const batches: Host[][] = [];
  for (let start = 0; start < hosts.length;) {
    const size = sizes[batches.length] ?? sizes.at(-1) ?? 0;
    const end = size > 0 ? start + size : hosts.length;
    batches.push(hosts.slice(start, end));
    start = end;
  }
  return batches;
}
