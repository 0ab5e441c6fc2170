// The steps that make, change, start, stop and delete one connection.
import { randomUUID } from 'node:crypto';
import type { Difference } from '../../../../host/changes.ts';
import type { Undo } from '../../../../host/undo.ts';
import { runCommand, type CommandOptions } from '../../../kit/commands.ts';
import { ModuleFailure } from '../../../kit/failure.ts';
import type { Plan, SyncPlan } from '../../../kit/module.ts';
import type { Task } from '../../../kit/task.ts';
import type { NmcliOptions } from './options.ts';
import {
  NMCLI,
  readProfile,
  showCommand,
  storeSecrets,
  wifiProperties,
  type Profile,
} from './profiles.ts';
import { profileType, wantedProperties, WIFI, type Properties } from './properties.ts';
import { holds, isSecret } from './spelling.ts';

/** As in Ansible, a new connection of these types is started if it has an MTU or name servers. */
const STARTED_AT_ONCE = ['bond', 'dummy', 'ethernet', 'infiniband', 'wifi'];

function only(properties: Properties, test: (name: string, value: string) => boolean): Properties {
  return new Map([...properties].filter(([name, value]) => test(name, value)));
}

/** A VPN's data may hold a key. */
const isPrivate = (name: string): boolean => isSecret(name) || /^vpn\.data$|put-key$/.test(name);

function differenceOf(held: Properties, wanted: Properties): Difference {
  const side = (properties: Properties, mask: string): string =>
    [...wanted.keys()]
      .filter((name) => properties.has(name))
      .map((name) => `${name}: ${isPrivate(name) ? mask : properties.get(name)}\n`)
      .join('');
  return { before: side(held, '(hidden)'), after: side(wanted, '(hidden, new)') };
}

/** The arguments that set what may stand in a command line. A bond keeps its other options. */
function settingArguments(properties: Properties): string[] {
  return [...properties].flatMap(([name, value]) => {
    if (isSecret(name)) return [];
    return [name === 'bond.options' ? `+${name}` : name, value];
  });
}

/** With any flag, NetworkManager does not keep the secret. */
function isKept(name: string, properties: Properties): boolean {
  const flags = properties.get(`${name.replace(/(?<=wep-key)\d$/, '')}-flags`) ?? '0';
  return !/^(0x)?[1-3]|agent|not-saved/.test(flags);
}

export class Connection {
  /** What the last command printed. */
  stdout: string | undefined;
  private readonly name: string;

  constructor(
    private readonly task: Task,
    private readonly options: NmcliOptions,
  ) {
    this.name = options.conn_name;
  }

  private *run(args: string[], step: CommandOptions): SyncPlan {
    const { stdout } = yield* runCommand(this.task, [...NMCLI, 'connection', ...args], step);
    this.stdout = stdout || this.stdout;
  }

  private undoBy(subject: string, args: string[], look: string[]): Undo {
    const commands = [{ argv: [...NMCLI, 'connection', ...args] }];
    return { reversals: [{ subject: `${subject} ${this.name}`, commands, look: { argv: look } }] };
  }

  private async withoutUnsupported(wanted: Properties): Promise<Properties> {
    const { wifi, wifi_sec, ignore_unsupported_suboptions: mayIgnore } = this.options;
    if (!wifi && !wifi_sec) return wanted;
    const known = await wifiProperties(this.task);
    const unknown = [...wanted.keys()].filter(
      (name) => name.startsWith(WIFI) && !known.includes(name),
    );
    if (unknown.length === 0) return wanted;
    const shown = unknown.map(
      (name) => `"${name.replace(WIFI, 'wifi').replace('-security', '_sec')}"`,
    );
    const problem = `Invalid or unsupported option(s): ${shown.join(', ')}`;
    if (!mayIgnore) throw new ModuleFailure(problem);
    this.task.warn(problem);
    return only(wanted, (name) => !unknown.includes(name));
  }

  /** The properties that are not yet as the task says. */
  private async differing(type: string, held: Properties): Promise<Properties> {
    const wanted = wantedProperties(this.options, type, held);
    const broken = [...wanted].find(([name, value]) => /[\r\n]/.test(name + value));
    if (broken) throw new ModuleFailure(`The value of ${broken[0]} has a line break`);
    const all = new Map([...held, ...wanted]);
    const open = only(wanted, (name, value) => {
      if (isSecret(name) && !isKept(name, all)) return false;
      return !holds(name, held.get(name) ?? '', value);
    });
    const hasNewKeys = [...open.keys()].some((name) => name.startsWith(WIFI) && !held.has(name));
    return hasNewKeys ? this.withoutUnsupported(open) : open;
  }

  private async *setSecrets(uuid: string, wanted: Properties): Plan {
    const secrets = only(wanted, isSecret);
    if (secrets.size === 0) return;
    const description = `set ${[...secrets.keys()].join(', ')} of ${this.name}`;
    yield { kind: 'action', description, perform: (actor) => storeSecrets(actor, uuid, secrets) };
    if (this.task.checkMode) return;
    const held = await readProfile(this.task, uuid);
    const refused = [...only(secrets, (name, value) => held.get(name) !== value).keys()];
    if (refused.length > 0)
      throw new ModuleFailure(`NetworkManager did not accept the value of ${refused.join(', ')}`);
  }

  async *create(): Plan {
    const { name, options } = this;
    const { type, ifname, mtu, dns4 } = options;
    if (type === undefined)
      throw new ModuleFailure(
        `There is no connection named ${name}, and 'type' is needed to make it`,
      );
    const wanted = await this.differing(profileType(type), new Map());
    if (ifname === undefined && type !== 'vpn') wanted.set('connection.interface-name', name);
    const uuid = randomUUID();
    const identity = ['type', profileType(type), 'con-name', name, 'connection.uuid', uuid];
    yield* this.run(['add', ...identity, ...settingArguments(wanted)], {
      description: `add the connection ${name}`,
      difference: differenceOf(new Map(), wanted),
      undo: this.undoBy(
        'the connection',
        ['delete', 'uuid', uuid],
        showCommand(uuid, 'connection.id'),
      ),
    });
    yield* this.setSecrets(uuid, wanted);
    const isStarted = STARTED_AT_ONCE.includes(type) ? (mtu ?? dns4) : type === 'team' && dns4;
    if (isStarted) yield* this.run(['up', 'uuid', uuid], { description: `start ${name}` });
  }

  /** Tells whether the profile has changed. */
  async *modify({ uuid }: Profile): Plan<boolean> {
    const { name, task, options } = this;
    const held = await readProfile(task, uuid);
    const type = held.get('connection.type') ?? '';
    if (options.type !== undefined && profileType(options.type) !== type) {
      throw new ModuleFailure(
        `The connection ${name} is of the type ${type}, which cannot be changed. Remove it first.`,
      );
    }
    const wanted = await this.differing(type, held);
    if (wanted.size === 0) return false;
    const names = [...wanted.keys()].filter((each) => !isSecret(each));
    // A setting that was not there has no old values, and a private one is not stored.
    const canUndo = names.every((each) => held.has(each) && !isPrivate(each));
    const old = names.flatMap((each) => [each, held.get(each) ?? '']);
    const undo = this.undoBy(
      `${names.join(', ')} of`,
      ['modify', 'uuid', uuid, ...old],
      showCommand(uuid, names.join(',')),
    );
    if (names.length > 0) {
      yield* this.run(['modify', 'uuid', uuid, ...settingArguments(wanted)], {
        description: `change the connection ${name}`,
        difference: differenceOf(held, wanted),
        undo: canUndo ? undo : undefined,
      });
    }
    yield* this.setSecrets(uuid, wanted);
    return task.checkMode || [...(await readProfile(task, uuid))].join() !== [...held].join();
  }

  reload(): SyncPlan {
    return this.run(['reload'], { description: 'reload the connections', isIncidental: true });
  }

  setActive({ uuid }: Profile, isWanted: boolean): SyncPlan {
    const look = showCommand(uuid, 'GENERAL.STATE');
    return this.run([isWanted ? 'up' : 'down', 'uuid', uuid], {
      description: `${isWanted ? 'start' : 'stop'} ${this.name}`,
      undo: this.undoBy('the state of', [isWanted ? 'down' : 'up', 'uuid', uuid], look),
    });
  }

  delete({ uuid }: Profile): SyncPlan {
    return this.run(['delete', 'uuid', uuid], {
      description: `delete the connection ${this.name}`,
    });
  }
}
