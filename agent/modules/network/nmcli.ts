import type { Fields } from '../../values/convert.ts';
import { str } from '../../values/repr.ts';
import { rememberCredential } from '../../values/secrets.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { MissingFailure } from '../kit/missing.ts';
import { defineModule, type Plan, type SyncPlan } from '../kit/module.ts';
import { Connection } from './support/nmcli/connection.ts';
import { NMCLI_OPTIONS, type NmcliOptions } from './support/nmcli/options.ts';
import { findProfiles, type Profile } from './support/nmcli/profiles.ts';
import { isSecret } from './support/nmcli/spelling.ts';

/** Only some of the keys of these options are secret. */
function rememberKeys({ wifi_sec, gsm, wireguard, vpn }: NmcliOptions): void {
  const entries = [wifi_sec, gsm, wireguard, vpn].flatMap((dict) => dict?.entries() ?? []);
  for (const [key, value] of entries) if (isSecret(str(key))) rememberCredential(value);
}

async function* ensurePresent(
  connection: Connection,
  options: NmcliOptions,
  profiles: Profile[],
): Plan<Fields> {
  const { conn_name: name, type } = options;
  if (profiles.length === 0) {
    yield* connection.create();
    return { Connection: `Connection ${name} of Type ${type} is being added` };
  }
  let changed = false;
  for (const profile of profiles) changed = (yield* connection.modify(profile)) || changed;
  if (!changed) return { changed, Exists: 'Connections already exist and no changes made' };
  if (options.conn_reload) yield* connection.reload();
  return { Exists: 'Connections do exist so we are modifying them' };
}

function* ensureUp(connection: Connection, options: NmcliOptions, profiles: Profile[]): SyncPlan {
  const profile = profiles.find(({ state }) => state !== '') ?? profiles[0];
  if (!profile) throw new MissingFailure(`There is no connection named ${options.conn_name}`);
  if (options.conn_reload) yield* connection.reload();
  if (options.conn_reload || profile.state !== 'activated')
    yield* connection.setActive(profile, true);
}

export default defineModule({
  name: 'nmcli',
  collection: 'community.general',
  summary: "Makes, changes, starts, stops and deletes NetworkManager's connections.",
  notes: [
    'As in Ansible, a change to a profile takes effect when the connection next starts. ' +
      'A new wired, bond, dummy, ' +
      'InfiniBand or Wi-Fi connection with `mtu` or `dns4` is started at once.',
    '`up` leaves a connection alone that is up, where Ansible starts it again on every run. ' +
      'To apply a changed profile, as in a handler, add `conn_reload: true`: ' +
      'it is then started again. `up` fails where there is no such connection.',
    "Keys and passwords in `wifi_sec`, `gsm` and `wireguard` go through nmcli's editor, " +
      'and never stand in a command line, a diff or the undo journal.',
    'Addresses and `mtu` are set on every type that can have them, ' +
      'also where Ansible drops them, as on `vxlan` and `bridge`.',
    'A number as `wireguard.fwmark` is that number. nmcli by itself takes 16 for 0x16.',
    'Every profile of the name is changed or deleted.',
    'Values are compared by meaning. For a spelling that kedge does not know, ' +
      'check mode predicts a change, and a real run finds none.',
    'A rollback deletes a connection that was made, and sets changed properties and the state ' +
      'back. It does not bring back a secret or a deleted connection.',
  ],
  testedWith: 'NetworkManager 1.42 and 1.52; only wired connections were started',
  options: NMCLI_OPTIONS,
  rules: {
    mutuallyExclusive: [
      ['never_default4', 'gw4'],
      ['routes4_extended', 'routes4'],
      ['routes6_extended', 'routes6'],
    ],
    requiredBy: { slave_type: ['master'] },
  },
  returns: { 'conn_name, state': 'As given.', stdout: 'What nmcli printed of its change.' },
  prepare(options) {
    rememberKeys(options);
    return options;
  },
  traits: { actsBlindly: ({ state, conn_reload }) => state === 'up' && conn_reload },
  async *plan(options, task) {
    const { conn_name: name, state, type, slave_type: portOf } = options;
    if (portOf && type?.endsWith('-slave') && type !== `${portOf}-slave`) {
      throw new ModuleFailure(
        `Connection type '${type}' cannot be combined with '${portOf}' slave-type`,
      );
    }
    const connection = new Connection(task, options);
    const profiles = await findProfiles(task, name);
    const fields = state === 'present' ? yield* ensurePresent(connection, options, profiles) : {};
    if (state === 'up') yield* ensureUp(connection, options, profiles);
    if (state === 'down' && options.conn_reload) yield* connection.reload();
    for (const profile of profiles) {
      if (state === 'down' && profile.state !== '') yield* connection.setActive(profile, false);
      if (state === 'absent') yield* connection.delete(profile);
    }
    return { conn_name: name, state, ...fields, stdout: connection.stdout };
  },
});
