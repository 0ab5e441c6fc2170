import { systemdIsRunning } from '../../facts/managers.ts';
import { peekLines } from '../../facts/read.ts';
import { lstatOf, readBytes, readLink, readText, statOf } from '../../host/files.ts';
import { runCommand } from '../kit/commands.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { ensureFile, ensureLink } from '../kit/files.ts';
import { defineModule, type SyncPlan } from '../kit/module.ts';
import type { Task } from '../kit/task.ts';
import { editLines, withAssignment } from './support/lines.ts';

const ZONES = '/usr/share/zoneinfo';
const LOCAL_ZONE = '/etc/localtime';

/**
 * The zone in force. A copied file has no name, unless it is the same as that of the `wanted` zone.
 */
function currentZone(wanted: string): string {
  const info = lstatOf(LOCAL_ZONE);
  if (!info) return 'UTC';
  if (info.isSymbolicLink()) return readLink(LOCAL_ZONE).replace(/.*\/zoneinfo\//, '');
  return readText(LOCAL_ZONE) === readText(`${ZONES}/${wanted}`) ? wanted : 'n/a';
}

function currentClock(): string {
  return peekLines('/etc/adjtime')[2] === 'LOCAL' ? 'local' : 'UTC';
}

/**
 * Node reads the zone again when TZ is touched, so that later facts and templates have the new one.
 */
function forgetZone(): void {
  if (process.env.TZ !== undefined) return;
  process.env.TZ = 'UTC';
  delete process.env.TZ;
}

function checkZone(task: Task, name: string): void {
  const path = `${ZONES}/${name}`;
  const data = !name.includes('..') && statOf(path)?.isFile() ? readBytes(path) : undefined;
  // In check mode, an earlier task may be the one that installs the zones.
  if (data?.toString('latin1', 0, 4) !== 'TZif' && (!task.checkMode || statOf(ZONES))) {
    throw new ModuleFailure(`given timezone "${name}" is not available`);
  }
}

function* setZone(task: Task, name: string): SyncPlan {
  const path = `${ZONES}/${name}`;
  const hasSystemd = systemdIsRunning();
  if (currentZone(name) === name) yield { kind: 'claim', path: LOCAL_ZONE };
  // This is the link that timedatectl makes. systemd watches it.
  else if (yield* ensureLink(task, LOCAL_ZONE, hasSystemd ? `..${path}` : path)) forgetZone();
  if (hasSystemd) return;
  if (statOf('/etc/timezone')) yield* ensureFile(task, '/etc/timezone', `${name}\n`);
  if (statOf('/etc/sysconfig/clock')) {
    yield* editLines(task, '/etc/sysconfig/clock', (lines) =>
      withAssignment(lines, 'ZONE', name, '"'),
    );
  }
}

function* setHardwareClock(task: Task, isLocal: boolean): SyncPlan {
  const argv = systemdIsRunning()
    ? ['timedatectl', 'set-local-rtc', isLocal ? 'yes' : 'no']
    : ['hwclock', '--systohc', isLocal ? '--localtime' : '--utc'];
  yield* runCommand(task, argv, {
    description: `keep the hardware clock in ${isLocal ? 'local time' : 'UTC'}`,
  });
}

export default defineModule({
  name: 'timezone',
  collection: 'community.general',
  summary:
    "Sets this host's time zone. " +
    'Running services, such as cron, keep the old one until they restart.',
  testedWith: 'systemd; `hwclock` with a stand-in for timedatectl',
  notes: [
    'Under systemd only /etc/localtime changes, as with `timedatectl`. ' +
      'Otherwise /etc/timezone does too.',
  ],
  options: {
    name: { type: 'str', doc: 'The zone, such as `Europe/Lisbon`.' },
    hwclock: {
      type: 'str',
      choices: ['local', 'UTC'],
      aliases: ['rtc'],
      doc: 'The time that the hardware clock keeps.',
    },
  },
  rules: { requiredOneOf: [['hwclock', 'name']] },
  returns: { diff: 'The given options as they were `before`, and as they are `after`.' },
  *plan({ name, hwclock }, task) {
    if (name !== undefined) checkZone(task, name);
    const before = { name: name && currentZone(name), hwclock: hwclock && currentClock() };
    if (name !== undefined) yield* setZone(task, name);
    if (hwclock !== before.hwclock) yield* setHardwareClock(task, hwclock === 'local');
    return { diff: { before, after: { name, hwclock } } };
  },
});
