import { ModuleFailure } from '../../kit/failure.ts';
import type { IptablesOptions } from './iptables-options.ts';

/** A flag with its value. A ! before the value goes before the flag. */
function term(flag: string, value: string | undefined): string[] {
  if (!value) return [];
  return value.startsWith('!') ? ['!', flag, value.slice(1).trim()] : [flag, value];
}

function literal(flag: string, value: string | undefined): string[] {
  return value ? [flag, value] : [];
}

function targetOf({ jump, log_prefix, log_level }: IptablesOptions): string | undefined {
  if (!log_prefix && !log_level) return jump;
  if ((jump ?? 'LOG') !== 'LOG')
    throw new ModuleFailure('Logging options can only be used with the LOG jump target.');
  return 'LOG';
}

/**
 * A rule as iptables' arguments. iptables tells rules apart by the order of their matches, so this
 * is Ansible's order: a rule that Ansible added is then found, and not added again.
 */
export function ruleArguments(rule: IptablesOptions): string[] {
  const { match, tcp_flags: tcp, fragment, syn } = rule;
  const jump = targetOf(rule);
  const states = rule.ctstate.join(',');
  const loading = (extension: string, terms: string[]): string[] =>
    terms.length > 0 ? ['-m', extension, ...terms] : [];
  const unlessLoaded = (extension: string, terms: string[]): string[] =>
    match.includes(extension) ? terms : loading(extension, terms);
  const implying = (target: string, terms: string[]): string[] =>
    terms.length > 0 && !jump ? ['-j', target, ...terms] : terms;
  const set = term('--match-set', rule.match_set);
  return [
    term('-p', rule.protocol),
    term('-s', rule.source),
    term('-d', rule.destination),
    match.flatMap((extension) => ['-m', extension]),
    tcp?.flags && tcp.flags_set
      ? ['--tcp-flags', tcp.flags.join(','), tcp.flags_set.join(',')]
      : [],
    literal('-j', jump),
    literal('--gateway', rule.gateway),
    literal('--log-prefix', rule.log_prefix),
    literal('--log-level', rule.log_level),
    literal('--to-destination', rule.to_destination),
    loading('multiport', term('--dports', rule.destination_ports.join(','))),
    literal('--to-source', rule.to_source),
    literal('-g', rule.goto),
    term('-i', rule.in_interface),
    term('-o', rule.out_interface),
    fragment && fragment !== 'False' ? [...(fragment.startsWith('!') ? ['!'] : []), '-f'] : [],
    term('--source-port', rule.source_port),
    term('--destination-port', rule.destination_port),
    literal('--to-ports', rule.to_ports),
    implying('DSCP', [
      ...literal('--set-dscp', rule.set_dscp_mark),
      ...literal('--set-dscp-class', rule.set_dscp_mark_class),
    ]),
    { ignore: [], match: ['--syn'], negate: ['!', '--syn'] }[syn],
    match.includes('state') && !match.includes('conntrack')
      ? term('--state', states)
      : unlessLoaded('conntrack', term('--ctstate', states)),
    unlessLoaded('iprange', [
      ...term('--src-range', rule.src_range),
      ...term('--dst-range', rule.dst_range),
    ]),
    unlessLoaded('set', set.length > 0 ? [...set, rule.match_set_flags ?? ''] : []),
    loading('limit', [
      ...literal('--limit', rule.limit),
      ...literal('--limit-burst', rule.limit_burst),
    ]),
    loading('owner', term('--uid-owner', rule.uid_owner)),
    loading('owner', term('--gid-owner', rule.gid_owner)),
    implying('REJECT', literal('--reject-with', rule.reject_with)),
    term(rule.ip_version === 'ipv6' ? '--icmpv6-type' : '--icmp-type', rule.icmp_type),
    loading('comment', literal('--comment', rule.comment)),
  ].flat();
}
