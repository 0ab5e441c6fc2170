import { runLockOf } from '../../settings/places.ts';
import type { Settings } from '../../settings/settings.ts';
import { lockHolder } from '../../host/lock.ts';
import { KedgeError, messageOf } from '../../values/errors.ts';
import type { Value } from '../../values/value.ts';
import { misuse, printWarning } from '../complaints.ts';
import { preflight } from './preflight.ts';
import { SettingsFile } from './settings-file.ts';
import { Systemctl } from './systemctl.ts';
import type { Say, Target } from './target.ts';
import { AGENT, ONCE, TIMER, UNITS, writeUnits } from './units.ts';

export type Mode = 'agent' | 'boot' | 'timer';

export interface InstallRequest {
  readonly mode: Mode;
  /** What to set in the settings file. */
  readonly keys: ReadonlyMap<string, Value>;
  readonly verify: boolean;
  readonly start: boolean;
}

const UNITS_OF: Record<Mode, string[]> = { agent: [AGENT], boot: [ONCE], timer: [TIMER, ONCE] };
const NEXT: Record<Mode, string> = {
  agent: 'The agent applies the repository when it starts, and after each push.',
  boot: 'The repository is applied once at each boot.',
  timer: 'The repository is applied at each boot, and on the timer.',
};

function timerPeriodOf({ converge }: Settings): number {
  if (converge && 'everyMs' in converge) return converge.everyMs;
  return misuse(
    "--timer needs a duration for 'converge'. Only the agent takes a cron expression or off",
  );
}

/** Gives whether it had to enable or disable any unit. */
function enableOnly(wanted: string[], systemctl: Systemctl, say: Say): boolean {
  const wrong = UNITS.filter((unit) => systemctl.isEnabled(unit) !== wanted.includes(unit));
  // If enabling fails, what ran the host so far goes on.
  for (const unit of wrong.sort(
    (one, other) => Number(wanted.includes(other)) - Number(wanted.includes(one)),
  )) {
    systemctl.setEnabled(unit, wanted.includes(unit));
    say(`${wanted.includes(unit) ? 'Enabled' : 'Disabled'} ${unit}`);
  }
  return wrong.length > 0;
}

function startUnit(
  unit: string,
  isStale: boolean,
  settings: Settings,
  systemctl: Systemctl,
  say: Say,
): void {
  const state = systemctl.stateOf(unit);
  // The one-shot unit is activating for as long as its run goes on, and that run may be what called this.
  if ((state === 'active' && !isStale) || (unit === ONCE && state === 'activating')) return;
  const waitsForRun = unit === ONCE && lockHolder(runLockOf(settings)) !== undefined;
  say(`${state === 'active' ? 'Restarting' : 'Starting'} ${unit}`);
  try {
    systemctl.order('restart', ...(waitsForRun ? ['--no-block'] : []), unit);
  } catch (cause) {
    const problem = unit === ONCE ? 'its first run failed' : messageOf(cause).split('\n')[0];
    const hint = `See why: ${systemctl.spell('journalctl', `-u ${unit}`)}`;
    throw new KedgeError(`kedge is installed, but ${problem}`, { hint, cause });
  }
}

function nextSteps(target: Target, mode: Mode, systemctl: Systemctl): string[] {
  const config =
    target.settingsFile === target.usualSettingsFile ? '' : ` --config ${target.settingsFile}`;
  const steps = [
    ['See how it stands', `kedge status${config}`],
    ['Follow its runs', systemctl.spell('journalctl', '-f -t kedge')],
    ['Converge now', `kedge ${mode === 'agent' ? 'sync --wait' : 'pull'}${config}`],
    ...(target.scope === 'user' ? [['Run while logged out', 'loginctl enable-linger']] : []),
  ];
  return [
    NEXT[mode],
    ...steps.map(([purpose, command]) => `  ${`${purpose}:`.padEnd(22)}${command}`),
  ];
}

/** Nothing is written unless the checks pass, and nothing that is right already is touched. */
export async function install(target: Target, request: InstallRequest, print: Say): Promise<void> {
  const { mode } = request;
  const file = new SettingsFile(target, request.keys);
  const { settings } = file;
  if (settings.repo === '')
    misuse(`No repository is set in ${target.settingsFile}. Give one with -U URL`);
  const timerMs = mode === 'timer' ? timerPeriodOf(settings) : undefined;
  const systemctl = new Systemctl(target);
  if (request.verify) await preflight(target, settings, print);

  let isChanged = false;
  const say: Say = (line) => {
    isChanged = true;
    print(line);
  };
  const wanted = UNITS_OF[mode];
  const hasNewSettings = file.save(say);
  const newUnits = writeUnits(target, timerMs, say);
  if (enableOnly(wanted, systemctl, say) || newUnits.length > 0) systemctl.order('daemon-reload');
  const starts = request.start && systemctl.isRunning;
  for (const unit of starts ? UNITS : []) {
    if (wanted.includes(unit) || systemctl.stateOf(unit) !== 'active') continue;
    systemctl.order('stop', unit);
    say(`Stopped ${unit}`);
  }
  for (const unit of starts ? wanted : [])
    startUnit(unit, hasNewSettings || newUnits.includes(unit), settings, systemctl, say);

  if (!isChanged) print('Nothing to change: kedge is installed that way already.');
  else if (!starts)
    print(
      `Nothing was started: that happens at the next ${target.scope === 'user' ? 'login' : 'boot'}.`,
    );
  if (settings.check)
    printWarning(
      `Runs only report, and change nothing, while ${target.settingsFile} has "check: true"`,
    );
  print(['', ...nextSteps(target, mode, systemctl)].join('\n'));
}
