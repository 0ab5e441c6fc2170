import { parseAssignments, peekLines } from '../../../facts/read.ts';
import { readText } from '../../../host/files.ts';
import { ModuleFailure } from '../../kit/failure.ts';
import type { UfwOptions } from './ufw-options.ts';

export const RULE_FILES = ['/etc/ufw/user.rules', '/etc/ufw/user6.rules'];
const RECORD = '### tuple ### ';

/** The one-line records that ufw keeps of its rules. */
function recordsIn(lines: readonly string[]): string[] {
  return lines
    .filter((line) => line.startsWith(RECORD))
    .map((line) => line.slice(RECORD.length).trim());
}

export function storedRecords(): string[] {
  return recordsIn(RULE_FILES.flatMap(peekLines));
}

/**
 * A dry run prints the whole of each rule file that it would write, even where that would stay the
 * same.
 */
export function trialDiffers(output: string): boolean {
  return output
    .split(/^\*filter$/m)
    .slice(1)
    .some((text) => {
      const stored = peekLines(RULE_FILES[text.includes(':ufw6-') ? 1 : 0] ?? '');
      return recordsIn(text.split('\n')).join('\n') !== recordsIn(stored).join('\n');
    });
}

export function ufwSetting(name: string): string | undefined {
  return parseAssignments(`${readText('/etc/default/ufw')}\n${readText('/etc/ufw/ufw.conf')}`)[
    name
  ];
}

/**
 * The records of a rule, as ufw would write them if it keeps the words as they were given. Finding
 * them all shows that there is nothing to do, without the fifth of a second that ufw takes to
 * start. Not finding them shows nothing.
 */
export function expectedRecords(rule: UfwOptions): string[] {
  const {
    from_ip: from,
    to_ip: to,
    direction,
    interface: device,
    interface_in: entry,
    interface_out: exit,
  } = rule;
  if (rule.name) return [];
  const ways = [
    entry && `in_${entry}`,
    exit && `out_${exit}`,
    device && `${direction}_${device}`,
  ].filter(Boolean);
  const action = `${rule.route ? 'route:' : ''}${rule.rule}${rule.log ? '_log' : ''}`;
  const comment = rule.comment ? [`comment=${Buffer.from(rule.comment).toString('hex')}`] : [];
  const given = [from, to].filter((address) => address !== 'any');
  const hasVersion6 = given.length > 0 ? given.join().includes(':') : ufwSetting('IPV6') === 'yes';
  const everywhere = [
    ...(given.join().includes(':') ? [] : ['0.0.0.0/0']),
    ...(hasVersion6 ? ['::/0'] : []),
  ];
  return everywhere.map((any) => {
    const end = (port = 'any', address: string): string =>
      `${port} ${address === 'any' ? any : address.replace(/^([\d.]+)\/32$/, '$1')}`;
    const way = ways.join('!') || (direction ?? 'in');
    return [
      action,
      rule.proto ?? 'any',
      end(rule.to_port, to),
      end(rule.from_port, from),
      way,
      ...comment,
    ].join(' ');
  });
}

/** How many rules ufw numbers in a file. Those of one application count as one. */
function countRules(file: string): number {
  const withoutPorts = (record: string): string =>
    record.replace(/^(\S+) \S+ \S+ (\S+) \S+ (\S+ \S+ \S+ (in|out))/, '$1 $2 $3');
  return new Set(recordsIn(peekLines(file)).map(withoutPorts)).size;
}

/**
 * The number that ufw takes for a position. Undefined for one past the end, since ufw refuses to
 * insert there.
 */
function position({ insert, insert_relative_to: origin }: UfwOptions): number | undefined {
  if (insert === undefined) return undefined;
  const [ipv4 = 0, ipv6 = 0] = RULE_FILES.map(countRules);
  const origins = {
    zero: 0,
    'first-ipv4': 1,
    'last-ipv4': Math.max(ipv4, 1),
    'first-ipv6': ipv4 + 1,
    'last-ipv6': ipv4 + Math.max(ipv6, 1),
  };
  return insert + origins[origin] > ipv4 + ipv6 ? undefined : insert + origins[origin];
}

export function ruleArguments(rule: UfwOptions): string[] {
  const { direction, interface_in: entry, interface_out: exit } = rule;
  if (direction !== undefined && direction !== 'in' && direction !== 'out') {
    throw new ModuleFailure(
      'For rules, direction must be one of "in" and "out", or direction must not be specified.',
    );
  }
  if (entry && exit && !rule.route)
    throw new ModuleFailure('Only route rules can combine interface_in and interface_out');
  const at = rule.delete ? undefined : position(rule);
  const valued = (words: string, value: string | number | undefined): string[] =>
    value === undefined || value === '' ? [] : [...words.split(' '), String(value)];
  return [
    rule.route ? ['route'] : [],
    rule.delete ? ['delete'] : valued('insert', at),
    [rule.rule ?? '', ...(direction ? [direction] : [])],
    valued('on', rule.interface),
    valued('in on', entry),
    valued('out on', exit),
    rule.log ? ['log'] : [],
    [...valued('from', rule.from_ip), ...valued('port', rule.from_port)],
    [...valued('to', rule.to_ip), ...valued('port', rule.to_port)],
    valued('proto', rule.proto),
    valued('app', rule.name),
    valued('comment', rule.comment),
  ].flat();
}
