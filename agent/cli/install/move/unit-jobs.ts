// The jobs of systemd: timers, and services that start at boot or login.
import { parseEnvironmentFile } from '../../../settings/environment-file.ts';
import { parseDuration } from '../../../values/duration.ts';
import type { Machine } from '../machine.ts';
import { Follower } from '../shell/follow.ts';
import { folderFrom } from '../shell/programs.ts';
import { ShellState, unknown, type Field } from '../shell/state.ts';
import { Trace } from '../shell/trace.ts';
import { UNITS } from '../unit-names.ts';
import { cronOfCalendar } from './calendar.ts';
import type { Job, When } from './job.ts';
import { askManager } from './managers.ts';
import { enablingLinks, UnitFile, type Directive, type Manager } from './unit-file.ts';

const TRIGGERS = /^On(Calendar|(Active|Boot|Startup|UnitActive|UnitInactive)Sec)$/;
/** What is carried over, or is about things that kedge's own units settle. */
const UNDERSTOOD = new RegExp(
  '^(Description|Documentation|After|Before|Wants|StartLimit\\w+|Type|User|WorkingDirectory|' +
    'Environment(File)?|Exec(Start|StartPre|StartPost|Reload)|RemainAfterExit|Restart(Sec)?|' +
    'Timeout\\w*Sec|Kill\\w+|Standard(Output|Error)|Syslog\\w+|SuccessExitStatus)$',
);
const PRIORITY = /^(Nice|(IO|CPU)Scheduling\w+)$/;

function whenOf({ key, value }: Directive): When {
  const unknownTime = { kind: 'unknown', text: `${key}=${value}` } as const;
  if (key === 'OnCalendar') {
    const expression = cronOfCalendar(value);
    return expression === undefined ? unknownTime : { kind: 'cron', expression };
  }
  if (!key.startsWith('OnUnit')) return { kind: 'boot' };
  // To systemd, M is a month.
  const ms = /\d\s*M\b/.test(value) ? undefined : parseDuration(value);
  return ms ? { kind: 'every', ms } : unknownTime;
}

function stateOf(service: UnitFile, manager: Manager, trace: Trace): ShellState | undefined {
  const { machine } = trace;
  const name = service.last('User')?.text;
  const named =
    name === undefined ? manager.user : machine.user(/^\d+$/.test(name) ? Number(name) : name);
  // A user's manager cannot start a service as anyone else.
  if (!named || (manager.scope === 'user' && named.uid !== manager.user.uid)) return undefined;
  const state = ShellState.of(named, { text: manager.scope === 'user' ? named.home : '/' });
  const folder = service.last('WorkingDirectory');
  const path = folder?.text.replace(/^-/, '').replace(/^~$/, () => named.home);
  if (path !== undefined) state.folder = folderFrom(state, { ...folder, text: path });
  if (manager.scope === 'user') {
    state.export('XDG_RUNTIME_DIR', { text: `/run/user/${named.uid}` });
    state.export('DBUS_SESSION_BUS_ADDRESS', { text: `unix:path=/run/user/${named.uid}/bus` });
  }
  for (const word of service.all('Environment').flatMap(({ value }) => service.words(value))) {
    const [variable = '', text = ''] = word.text.split(/=(.*)/s);
    state.export(variable, { ...word, text });
  }
  for (const { value, position } of service.all('EnvironmentFile')) {
    const file = service.resolve(value.replace(/^-/, '')).text;
    const content = machine.read(file, manager.user);
    if (content === undefined && (!value.startsWith('-') || /[*?%]/.test(file)))
      trace.extras.push({ text: `EnvironmentFile=${value}, which cannot be read`, position });
    for (const [variable, text] of Object.entries(parseEnvironmentFile(content ?? '')))
      state.export(variable, { text });
  }
  return state;
}

/** `$NAME` alone gives any number of arguments, and `${NAME}` is part of one. */
function withVariables(word: Field, state: ShellState): Field[] {
  const [, alone] = /^\$(\w+)$/.exec(word.text) ?? [];
  if (alone !== undefined) {
    const value = state.get(alone) ?? { text: '' };
    if (value.isUnknown || /["'\\]/.test(value.text)) return [unknown(word.text)];
    return (value.text.match(/\S+/g) ?? []).map((text) => ({ text }));
  }
  let { isUnknown } = word;
  const text = word.text.replace(/\$\$|\$\{(\w+)\}/g, (_all, name?: string) => {
    const value = name === undefined ? { text: '$' } : state.get(name);
    isUnknown ||= value?.isUnknown;
    return value?.text ?? '';
  });
  return [{ text, isUnknown }];
}

function followService(service: UnitFile, manager: Manager, trace: Trace): void {
  const state = stateOf(service, manager, trace);
  if (!state) return;
  const { programs } = new Follower(trace);
  const seconds = service.last('TimeoutStartSec') ?? service.last('TimeoutSec');
  const isTimed = service.last('Type')?.text === 'oneshot' && parseDuration(seconds?.text ?? '');
  const mayRepeatForever = /^(always|on-success)$/.test(service.last('Restart')?.text ?? '');
  const commands = ['ExecStartPre', 'ExecStart', 'ExecStartPost'].flatMap((key) =>
    service.all(key),
  );
  for (const { value, position } of commands) {
    const [, prefix = '', line = ''] = /^([-@:+!]*)(.*)$/s.exec(value) ?? [];
    const words = service.words(line).toSpliced(1, prefix.includes('@') ? 1 : 0);
    const argv = prefix.includes(':') ? words : words.flatMap((word) => withVariables(word, state));
    const timeout = isTimed ? seconds : undefined;
    const own = state.child(/[+!]/.test(prefix) ? manager.user : state.user);
    const context = { state: own, position, depth: 0, escalations: [], timeout, mayRepeatForever };
    if (/\s;\s/.test(line) && argv.some(({ text }) => text === ';'))
      programs.unknownCommand(argv, context);
    else programs.follow(argv, context);
  }
  const ownGroup = `Group=${state.user.name}`;
  for (const { section, key, value, position } of service.directives) {
    const text = `${key}=${value}`;
    const isForNetwork = /^Requires=network(-online)?\.target$/.test(text);
    if (section === 'Install' || UNDERSTOOD.test(key) || text === ownGroup || isForNetwork)
      continue;
    if (PRIORITY.test(key))
      trace.notes.add(`${text} is left out. To keep it: systemctl edit kedge`);
    else trace.extras.push({ text, position });
  }
}

function unitJob(machine: Machine, manager: Manager, name: string, links = {}): Job[] {
  const unit = new UnitFile(machine, manager, name);
  if (unit.file === undefined || UNITS.includes(name)) return [];
  const isTimer = name.endsWith('.timer');
  const started = unit.last('Unit')?.text ?? name.replace(/\.timer$/, '.service');
  const service = isTimer ? new UnitFile(machine, manager, started) : unit;
  const trace = new Trace(machine);
  followService(service, manager, trace);
  const { scope, user } = manager;
  const place = scope === 'user' ? `${user.name}:${name}` : name;
  const commands = service.all('ExecStart').map(({ value }) => `ExecStart=${value}`);
  return [
    {
      place,
      position: { file: unit.file },
      text: commands.join(' '),
      when: isTimer ? unit.all(TRIGGERS).map(whenOf) : [{ kind: 'boot' }],
      splayMs: parseDuration(unit.last('RandomizedDelaySec')?.text ?? ''),
      switch: { kind: 'unit', place, owner: user.name, unit: name, scope, links },
      trace,
    },
  ];
}

/** A timer may run with no link of the administrator's: started by hand, or by a package. */
function runningTimers(machine: Machine, manager: Manager): string[] {
  const args = ['list-units', '--type=timer', '--state=active', '--plain', '--no-legend'];
  return askManager(machine, manager, args)?.stdout.match(/^\S+\.timer/gm) ?? [];
}

export function unitJobs(machine: Machine): Job[] {
  const users = machine
    .localUsers()
    .filter((user) => machine.stat(`${user.home}/.config/systemd`, user));
  const managers: Manager[] = [
    { scope: 'system', user: machine.rootUser },
    ...users.map((user) => ({ scope: 'user', user }) as const),
  ];
  return managers.flatMap((manager) => {
    const links = enablingLinks(machine, manager);
    const names = new Set([...links.keys(), ...runningTimers(machine, manager)]);
    return [...names].flatMap((name) => unitJob(machine, manager, name, links.get(name)));
  });
}
