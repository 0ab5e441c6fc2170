import { addresses, fqdn, nodename } from '../../facts/names.ts';
import { peekLines, words } from '../../facts/read.ts';
import { once } from '../../values/once.ts';
import { KedgeError, UndefinedError } from '../../values/errors.ts';
import { str } from '../../values/repr.ts';
import { suggest } from '../../values/suggest.ts';
import { LOCALHOST_NAMES } from './addresses.ts';
import type { Inventory } from './inventory.ts';
import { templarOver } from './templar.ts';

/** What a machine knows about itself. */
export interface Identity {
  nodename: string;
  addresses: readonly string[];
  /** The lines of /etc/hosts. */
  hostsFile: readonly string[];
  /** It may ask DNS, with a deadline, so it is called only when nothing else can tell. */
  fqdn(): string;
}

const ownIdentity = once((): Identity => ({
  nodename: nodename(),
  addresses: addresses(),
  hostsFile: peekLines('/etc/hosts'),
  fqdn: once(fqdn),
}));

function isLoopback(name: string): boolean {
  return /^(localhost(\.localdomain)?|127(\.\d+){3}|::1)$/.test(name);
}

function canonical(name: string): string {
  if (!/^[\da-f]*:[\da-f]*:[\da-f:]*$/i.test(name)) return name.toLowerCase().replace(/\.$/, '');
  return URL.canParse(`http://[${name}]`)
    ? new URL(`http://[${name}]`).hostname.slice(1, -1)
    : name;
}

/** Tells whether a name or an address, other than loopback's, is this machine's. */
function recogniser(identity: Identity): (name: string) => boolean {
  const full = canonical(identity.nodename);
  const short = full.split('.')[0] ?? '';
  const own = identity.addresses.map(canonical).filter((address) => !isLoopback(address));
  const known = new Set([full, short, ...own]);
  for (const line of identity.hostsFile) {
    const [address = '', ...aliases] = words(line.replace(/#.*/, '')).map(canonical);
    if (!own.includes(address) && !aliases.includes(full)) continue;
    // Other names on a loopback line are often tunnels or blocked sites.
    for (const alias of aliases)
      if (!isLoopback(address) || alias.startsWith(`${short}.`)) known.add(alias);
  }
  const knowsDomain = [...known].some((name) => name.startsWith(`${short}.`));
  return (spelling) => {
    const name = canonical(spelling);
    if (isLoopback(name)) return false;
    return (
      known.has(name) ||
      (!knowsDomain && name.startsWith(`${short}.`) && name === canonical(identity.fqdn()))
    );
  };
}

/**
 * The address by which Ansible would reach a host, unless that is a forwarded port or a container's
 * name.
 */
function addressOf(inventory: Inventory, host: string): string | undefined {
  const variables = inventory.variablesOf(host, []);
  const read = (name: string): string | undefined => {
    const value = variables.get(`ansible_${name}`) ?? variables.get(`ansible_ssh_${name}`) ?? null;
    try {
      return value === null ? undefined : str(templarOver(variables, inventory).render(value));
    } catch (error) {
      // A template that needs facts or a play's variables tells nothing yet.
      if (error instanceof UndefinedError) return '';
      throw error;
    }
  };
  const address = read('host') ?? host;
  const port = read('port') ?? '22';
  const connection = read('connection') || 'ssh';
  if (!/(^|\.)(ssh|smart|paramiko|paramiko_ssh|local)$/.test(connection)) return undefined;
  return isLoopback(address) && port !== '22' && !connection.endsWith('local')
    ? undefined
    : address;
}

/** Whether a host's name, or its `ansible_host`, is a name or an address of this machine. */
export function isThisMachine(
  inventory: Inventory,
  host: string,
  identity = ownIdentity(),
): boolean {
  const isOwn = recogniser(identity);
  if (isOwn(host)) return true;
  const address = addressOf(inventory, host);
  return address !== undefined && (isLoopback(address) || isOwn(address));
}

/**
 * The hosts that a pull converges: those with this machine's names or addresses, or the one that is
 * `named`, and then localhost, implicit or not.
 */
export function findThisMachine(
  inventory: Inventory,
  named?: string,
  identity = ownIdentity(),
): string[] {
  const hosts = inventory.hostNames();
  if (named !== undefined && !inventory.has(named)) {
    throw new KedgeError(`The inventory has no host named '${named}'`, {
      hint: suggest(named, hosts),
    });
  }
  const isOwn = recogniser(identity);
  const reached = (test: (address: string) => boolean): string[] =>
    hosts.filter((host) => test(addressOf(inventory, host) ?? ''));
  const byName = named === undefined ? hosts.filter(isOwn) : hosts.filter((host) => host === named);
  let found = byName.length > 0 || named !== undefined ? byName : reached(isOwn);
  if (found.length === 0 && named === undefined) {
    // Some fleets give every host a loopback address. It then tells nothing about which one this
    // is.
    const looped = reached(isLoopback);
    found = looped.length === 1 ? looped : [];
  }
  const local = hosts.filter((host) => LOCALHOST_NAMES.includes(host));
  return [...new Set([...found, ...local, inventory.localhost()])];
}
