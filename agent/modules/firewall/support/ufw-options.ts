import type { Options, OptionValues } from '../../kit/options.ts';

export const UFW_OPTIONS = {
  state: {
    type: 'str',
    choices: ['disabled', 'enabled', 'reloaded', 'reset'],
    doc:
      'Switch the firewall on or off, now and at boot; load its rules again; ' +
      'or put it back as it was installed.',
  },
  default: {
    type: 'str',
    choices: ['allow', 'deny', 'reject'],
    aliases: ['policy'],
    doc: 'What happens to traffic in `direction` that no rule is about.',
  },
  logging: {
    type: 'str',
    choices: ['on', 'off', 'low', 'medium', 'high', 'full'],
    doc: 'How much is logged.',
  },
  rule: {
    type: 'str',
    choices: ['allow', 'deny', 'limit', 'reject'],
    doc: 'Add a rule that does this.',
  },
  direction: {
    type: 'str',
    choices: ['in', 'incoming', 'out', 'outgoing', 'routed'],
    doc: '`in` or `out` for a rule; `incoming`, `outgoing` or `routed` for `default`.',
  },
  delete: { type: 'bool', default: false, doc: 'Remove the rule.' },
  route: { type: 'bool', default: false, doc: 'The rule is for forwarded packets.' },
  log: { type: 'bool', default: false, doc: 'Log the connections that match it.' },
  insert: { type: 'int', doc: 'The position of a new rule.' },
  insert_relative_to: {
    type: 'str',
    default: 'zero',
    choices: ['first-ipv4', 'first-ipv6', 'last-ipv4', 'last-ipv6', 'zero'],
    doc: 'The rule that `insert` counts from. With `zero`, the first rule is 1.',
  },
  interface: { type: 'str', aliases: ['if'], doc: 'The interface, in `direction`.' },
  interface_in: { type: 'str', aliases: ['if_in'], doc: 'The interface that packets come in by.' },
  interface_out: { type: 'str', aliases: ['if_out'], doc: 'The interface that they leave by.' },
  from_ip: {
    type: 'str',
    default: 'any',
    aliases: ['from', 'src'],
    doc: 'The source address or network.',
  },
  from_port: { type: 'str', doc: 'The source port.' },
  to_ip: {
    type: 'str',
    default: 'any',
    aliases: ['dest', 'to'],
    doc: 'The destination address or network.',
  },
  to_port: {
    type: 'str',
    aliases: ['port'],
    doc: 'The destination port, a list or a range of them, or a service.',
  },
  proto: {
    type: 'str',
    choices: ['any', 'tcp', 'udp', 'ipv6', 'esp', 'ah', 'gre', 'igmp', 'vrrp'],
    aliases: ['protocol'],
    doc: 'The protocol.',
  },
  name: { type: 'str', aliases: ['app'], doc: 'An application profile, in place of ports.' },
  comment: { type: 'str', doc: 'A comment for the rule.' },
} as const satisfies Options;

export type UfwOptions = OptionValues<typeof UFW_OPTIONS>;
