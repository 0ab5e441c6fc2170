// nmcli prints many values in another way than it takes them.
import { isIPv6, SocketAddress } from 'node:net';

const TERNARY = { default: '-1', no: '0', false: '0', yes: '1', true: '1' };

/** The words that stand for numbers, by the end of the property's name. */
const WORDS: [RegExp, Record<string, string>][] = [
  [/\.mtu$/, { auto: '0', '': '0' }],
  [
    /\.ip6-privacy$/,
    { unknown: '-1', disabled: '0', 'prefer-public-addr': '1', 'prefer-temp-addr': '2' },
  ],
  [/\.powersave$/, { default: '0', ignore: '1', disable: '2', enable: '3' }],
  [/\.mac-address-randomization$/, { default: '0', never: '1', always: '2' }],
  [/\.(pmf|fils)$/, { default: '0', disable: '1', optional: '2', required: '3' }],
  [/\.wep-key-type$/, { unknown: '0', key: '1', passphrase: '2' }],
  [/^macvlan\.mode$/, { vepa: '1', bridge: '2', private: '3', passthru: '4', source: '5' }],
  [/\.(ap-isolation|autoprobe-drivers|ip[46]-auto-default-route)$/, TERNARY],
];

/** Text that is compared as it is. */
const LITERAL =
  /\.(ssid|interface-name|zone|master|parent|apn|username|leap-username|dhcp-client-id)$/;
const SECRET = /(^|\.)(psk|ipsec-psk|wep-key\d|leap-password|password|pin|private-key)$/;
const UNORDERED = /\.(data|proto|group|pairwise|permissions|\w+-priority-map)$/;

export function isSecret(property: string): boolean {
  return SECRET.test(property);
}

function plainWord(word: string): string {
  const [address = '', ...prefix] = word.split('/');
  if (/^0x[\da-f]+$/i.test(word)) return String(Number(word));
  if (/^([\da-f]{2}:){5,}[\da-f]{2}$/i.test(word)) return word.toLowerCase();
  if (!isIPv6(address)) return word;
  return [new SocketAddress({ address, family: 'ipv6' }).address, ...prefix].join('/');
}

function plainItem(property: string, item: string): string {
  const words = item
    .replace(/\s*=\s*/, '=')
    .split(/\s+/)
    .map(plainWord);
  if (property === 'connection.permissions') return item.replace(/^user:|:$/g, '');
  if (!/\.(addresses|routes)$/.test(property)) return words.join(' ');
  const [network = '', ...rest] = words;
  const whole = property.startsWith('ipv4') ? '/32' : '/128';
  const attributes = rest.filter((word) => word.includes('=')).sort();
  const hopAndMetric = rest.filter((word) => !word.includes('='));
  return [network.includes('/') ? network : network + whole, ...hopAndMetric, ...attributes].join(
    ' ',
  );
}

function plain(property: string, text: string): string {
  if (LITERAL.test(property) || isSecret(property)) return text;
  const words = WORDS.find(([pattern]) => pattern.test(property))?.[1];
  const truth = { true: 'yes', false: 'no' }[text.toLowerCase()];
  const items = (words?.[text.toLowerCase()] ?? truth ?? text)
    .split(/(?<!\\),/)
    .map((item) => item.trim())
    .filter(Boolean)
    .map((item) => plainItem(property, item));
  return (UNORDERED.test(property) ? items.sort() : items).join(',');
}

/** A bond's options, of which the ARP targets have commas of their own. */
function bondOptions(text: string): string[] {
  return text.split(/,(?=\w+=)/);
}

/** False also for a spelling that is not known here. Only setting it then tells. */
export function holds(property: string, held: string, wanted: string): boolean {
  if (property === 'bond.options') {
    const options = bondOptions(held);
    const isUnset = (option: string): boolean =>
      !options.some((each) => each.startsWith(option.replace(/=.*/, '=')));
    return bondOptions(wanted).every(
      (option) => options.includes(option) || (option.endsWith('=0') && isUnset(option)),
    );
  }
  return plain(property, held) === plain(property, wanted);
}
