import { words } from '../../facts/read.ts';
import type { Undo } from '../../host/undo.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { MissingFailure } from '../kit/missing.ts';
import { defineModule, type Plan } from '../kit/module.ts';
import type { Options, OptionValues } from '../kit/options.ts';
import { Configuration, firewalldIsRunning } from './support/firewall-cmd.ts';

const OPTIONS = {
  state: {
    type: 'str',
    required: true,
    choices: ['absent', 'disabled', 'enabled', 'present'],
    doc: '`enabled` or `disabled` for a setting; `present` or `absent` for a zone or its target.',
  },
  zone: { type: 'str', doc: "The zone. Default: firewalld's default zone." },
  permanent: {
    type: 'bool',
    default: false,
    doc: 'Change the stored configuration. Otherwise, the running one.',
  },
  immediate: { type: 'bool', default: false, doc: 'With `permanent`, change the running one too.' },
  offline: {
    type: 'bool',
    default: false,
    doc: 'With `permanent`, do not fail for `immediate` while it is stopped.',
  },
  timeout: {
    type: 'int',
    default: 0,
    doc: 'The seconds after which a change to the running one ends.',
  },
  service: { type: 'str', doc: 'A service to allow.' },
  port: { type: 'str', doc: 'A port or a range, as `8080/tcp` or `60-70/udp`.' },
  protocol: { type: 'str', doc: 'A protocol to allow.' },
  rich_rule: { type: 'str', doc: "A rule in firewalld's rich language." },
  source: { type: 'str', doc: 'An address or network that belongs to the zone.' },
  interface: { type: 'str', doc: 'An interface that belongs to the zone.' },
  icmp_block: { type: 'str', doc: 'An ICMP type to block.' },
  icmp_block_inversion: { type: 'bool', doc: 'Block every ICMP type but those.' },
  masquerade: { type: 'bool', doc: 'Masquerade what the zone forwards.' },
  forward: { type: 'bool', doc: "Forward between the zone's own interfaces and sources." },
  target: {
    type: 'str',
    choices: ['default', 'ACCEPT', 'DROP', '%%REJECT%%'],
    doc: 'What happens to all else.',
  },
  port_forward: {
    type: 'list',
    elements: 'dict',
    doc: 'Ports to forward.',
    options: {
      port: { type: 'str', required: true, doc: 'The port that is forwarded.' },
      proto: { type: 'str', required: true, choices: ['udp', 'tcp'], doc: 'Its protocol.' },
      toport: { type: 'str', required: true, doc: 'The port that it goes to.' },
      toaddr: { type: 'str', doc: 'The address that it goes to. Default: this host.' },
    },
  },
} as const satisfies Options;

type Wanted = OptionValues<typeof OPTIONS>;

const ZONES = '/etc/firewalld/zones';
const VALUED = [
  'service',
  'port',
  'protocol',
  'rich_rule',
  'source',
  'interface',
  'icmp_block',
] as const;
const SWITCHES = ['icmp_block_inversion', 'masquerade', 'forward'] as const;

/** What follows --query-, --add- and --remove-, and whether it should be there. */
function settingsOf(wanted: Wanted): [setting: string, isWanted: boolean][] {
  const enabled = wanted.state === 'enabled';
  const flag = (name: string): string => name.replaceAll('_', '-');
  const forwards = (wanted.port_forward ?? []).map(
    ({ port, proto, toport, toaddr }) =>
      `forward-port=port=${port}:proto=${proto}:toport=${toport}${toaddr ? `:toaddr=${toaddr}` : ''}`,
  );
  const valued = VALUED.flatMap((name) =>
    wanted[name] === undefined ? [] : `${flag(name)}=${wanted[name].trim()}`,
  );
  const switches = SWITCHES.filter((name) => wanted[name] !== undefined);
  return [
    ...[...valued, ...forwards].map((setting): [string, boolean] => [setting, enabled]),
    ...switches.map((name): [string, boolean] => [flag(name), wanted[name] === enabled]),
  ];
}

async function* applySettings(configuration: Configuration, wanted: Wanted): Plan {
  const zone = wanted.zone ? [`--zone=${wanted.zone}`] : [];
  for (const [setting, isWanted] of settingsOf(wanted)) {
    if (((await configuration.ask(...zone, `--query-${setting}`)).rc === 0) === isWanted) continue;
    // An interface or a source is in one zone at a time, and never for a while only.
    const isBinding = /^(interface|source)=/.test(setting);
    const lapses = isWanted && wanted.timeout > 0 && configuration.kind === 'runtime' && !isBinding;
    const addingVerb = isBinding ? 'change' : 'add';
    const verb = isWanted ? addingVerb : 'remove';
    const oldZone = isBinding && isWanted ? await configuration.zoneOf(setting) : undefined;
    const opposite = [...zone, `--${isWanted ? 'remove' : 'add'}-${setting}`];
    const back = oldZone ? [`--zone=${oldZone}`, `--change-${setting}`] : opposite;
    const reversals = [
      configuration.reversal(`${setting} in ${wanted.zone ?? 'the default zone'}`, back),
    ];
    const timeout = lapses ? [`--timeout=${wanted.timeout}`] : [];
    yield* configuration.change([...zone, `--${verb}-${setting}`, ...timeout], { reversals });
  }
}

function undoZone(stored: Configuration, zone: string, isNew: boolean): Undo {
  const file = `${ZONES}/${zone}.xml`;
  // firewalld notices by itself that a zone's file is back.
  if (!isNew) return { files: [file], reversals: [] };
  const reversal = stored.reversal(`zone ${zone}`, [`--delete-zone=${zone}`]);
  return { reversals: [{ ...reversal, look: { argv: ['test', '-e', file] }, isPublic: true }] };
}

async function* applyZone(stored: Configuration, { zone, target, state }: Wanted): Plan {
  const isWanted = state === 'present' || state === 'enabled';
  if (target !== undefined) {
    const selection = zone ? [`--zone=${zone}`] : [];
    const value = isWanted ? target : 'default';
    const current = (await stored.ask(...selection, '--get-target')).stdout.trim();
    if (current.replaceAll('%', '') === value.replaceAll('%', '')) return;
    const reversal = stored.reversal(`target of ${zone ?? 'the default zone'}`, [
      ...selection,
      `--set-target=${current}`,
    ]);
    yield* stored.change([...selection, `--set-target=${value}`], {
      reversals: [{ ...reversal, isPublic: true }],
    });
  } else if (zone === undefined) {
    throw new ModuleFailure('Nothing to do: give a zone, or a setting such as service or port');
  } else if (words((await stored.ask('--get-zones')).stdout).includes(zone) !== isWanted) {
    yield* stored.change(
      [`--${isWanted ? 'new' : 'delete'}-zone=${zone}`],
      undoZone(stored, zone, isWanted),
    );
  }
}

export default defineModule({
  name: 'firewalld',
  collection: 'ansible.posix',
  summary: 'Sets a service, port, rule or binding of a firewalld zone, or adds or removes a zone.',
  testedWith: 'firewalld 1.3',
  notes: [
    'A new zone and a target are only stored: ' +
      'reload firewalld before the running configuration uses them.',
  ],
  options: OPTIONS,
  rules: { mutuallyExclusive: [[...VALUED, ...SWITCHES, 'port_forward', 'target']] },
  returns: { msg: 'Which configurations were looked at.' },
  async *plan(wanted, task) {
    const { permanent, state } = wanted;
    const isAboutZone = settingsOf(wanted).length === 0;
    if (!isAboutZone && (state === 'present' || state === 'absent')) {
      throw new ModuleFailure('absent and present state can only be used in zone level operations');
    }
    if (isAboutZone && (!permanent || wanted.immediate)) {
      throw new ModuleFailure(
        'Zone operations must be permanent. ' +
          "Make sure you didn't set 'permanent' to false or 'immediate' to true.",
      );
    }
    // In check mode, an earlier task may be the one that installs it.
    if (task.checkMode && task.findProgram('firewall-cmd') === undefined) return { changed: true };
    const isRunning = await firewalldIsRunning(task);
    const immediate = !permanent || (wanted.immediate && (isRunning || !wanted.offline));
    if (immediate && !isRunning) {
      throw new MissingFailure(
        'firewall is not currently running, ' +
          'unable to perform immediate actions without a running firewall daemon',
      );
    }
    const stored = new Configuration(task, isRunning ? 'permanent' : 'offline');
    if (permanent) yield* (isAboutZone ? applyZone : applySettings)(stored, wanted);
    if (immediate) yield* applySettings(new Configuration(task, 'runtime'), wanted);
    return {
      msg: `${[permanent && 'Permanent', immediate && 'Non-permanent'].filter(Boolean).join(' and ')} operation`,
    };
  },
});
