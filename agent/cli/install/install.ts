import { lockHolder, lockOnBehalfOf } from '../../host/lock.ts';
import { runLockOf } from '../../settings/places.ts';
import type { Settings } from '../../settings/settings.ts';
import { EXIT, KedgeError, messageOf } from '../../values/errors.ts';
import { misuse, printWarning } from '../complaints.ts';
import type { Keys, Mode } from './flags.ts';
import { warnOfLeftovers } from './leftovers.ts';
import { describeMove } from './move/describe.ts';
import type { Job } from './move/job.ts';
import { checkTakeover } from './move/obstacles.ts';
import type { Move } from './move/plan-move.ts';
import { turnOffJobs, turnOnJobs } from './move/replaced.ts';
import { runningProcesses } from './move/running.ts';
import { preflight } from './preflight.ts';
import { EnvironmentFile, SettingsFile, warnOfUnreadSettings } from './settings-file.ts';
import { noteStart } from './started-with.ts';
import { Systemctl } from './systemctl.ts';
import { asOwner, installedUserName, isDelegated, type Say, type Target } from './target.ts';
import { AGENT, ONCE, TIMER, UNITS } from './unit-names.ts';
import { checkUnitsAreOwn, writeUnits } from './units.ts';

export interface InstallRequest {
  readonly target: Target;
  readonly mode: Mode;
  /** What to set in the settings file. */
  readonly keys: Keys;
  readonly verify: boolean;
  readonly start: boolean;
  readonly isDryRun: boolean;
  /** The host's jobs that run ansible-pull, and how to replace some of them. */
  readonly jobs: readonly Job[];
  readonly move: Move | undefined;
}

const UNITS_OF: Record<Mode, string[]> = { agent: [AGENT], boot: [ONCE], timer: [TIMER, ONCE] };
const NEXT: Record<Mode, string> = {
  agent: 'The agent applies the repository when it starts, and after each push.',
  boot: 'The repository is applied once at each boot.',
  timer: 'The repository is applied at each boot, and on the timer.',
};

const WITHOUT_POLLS =
  'The agent applies the repository when it starts, and does not poll for pushes.';

function timerPeriodOf({ converge }: Settings): number {
  if (converge && 'everyMs' in converge) return converge.everyMs;
  return misuse(
    "--timer needs a duration for 'converge'. Only the agent takes a cron expression or off",
  );
}

class Installation {
  private readonly target: Target;
  private readonly file: SettingsFile;
  private readonly environment: EnvironmentFile;
  private readonly settings: Settings;
  private readonly timerMs: number | undefined;
  private readonly systemctl: Systemctl;
  private readonly wanted: string[];
  private isChanged = false;

  constructor(
    private readonly request: InstallRequest,
    private readonly print: Say,
  ) {
    const { target } = request;
    this.target = target;
    this.file = new SettingsFile(target, request.keys);
    this.environment = new EnvironmentFile(target, request.move?.variables ?? {});
    this.settings = this.file.settings;
    if (this.settings.repo === '') {
      const mend = request.jobs.length > 0 ? ", or take ansible-pull's with --from-cron" : '';
      misuse(`No repository is set in ${target.settingsFile}. Give one with -U URL${mend}`);
    }
    this.timerMs = request.mode === 'timer' ? timerPeriodOf(this.settings) : undefined;
    this.systemctl = new Systemctl(target);
    this.wanted = UNITS_OF[request.mode];
  }

  /** It writes nothing. Returns the exit code, or throws. */
  async check(): Promise<number> {
    const { target, settings, request } = this;
    const { move, jobs, keys, isDryRun } = request;
    if (move) describeMove(target, move, keys, settings).forEach((line) => this.print(line));
    this.checkSameUser();
    if (isDelegated(target)) checkUnitsAreOwn(target);
    if (move) checkTakeover(target, move, this.file);
    const { pollMs, onlyIfChanged, listen } = settings;
    if (request.mode === 'agent' && onlyIfChanged && pollMs === null && listen === undefined)
      printWarning(
        'With only_if_changed and no polls, the agent runs only when it starts. Try --timer',
      );
    warnOfUnreadSettings(target);
    warnOfLeftovers(
      target,
      settings,
      jobs.filter((job) => !move?.jobs.includes(job)),
    );
    if (!request.verify) return EXIT.ok;
    const { variables } = this.environment;
    return preflight(target, {
      settings,
      variables,
      showsPlan: isDryRun && !target.machine.isImage,
    });
  }

  /** Nothing that is right already is touched. */
  carryOut(): void {
    const { target, systemctl, say } = this;
    const { move, start } = this.request;
    if (this.request.mode === 'agent' && systemctl.isEnabled(ONCE)) {
      const flag = systemctl.isEnabled(TIMER) ? '--timer' : '--at-boot';
      printWarning(`This host had no agent, and now gets one. To go back: kedge install ${flag}`);
    }
    this.file.save(say);
    this.environment.save(say);
    const newUnits = writeUnits(target, this.timerMs, say);
    if (this.enableOnly(this.wanted) || newUnits.length > 0) systemctl.order('daemon-reload');
    if (move) this.retire(move);
    const starts = start && systemctl.isRunning;
    if (starts) this.startUnits(newUnits);
    const next = target.scope === 'user' ? 'login' : 'boot';
    if (!this.isChanged) this.print('Nothing to change: kedge is installed that way already.');
    else if (!starts) this.print(`Nothing was started: that happens at the next ${next}.`);
    if (this.settings.check) {
      printWarning(
        `Runs only report, and change nothing, while ${target.settingsFile} has "check: true". ` +
          'To end that, install again with --unset check',
      );
    }
    this.print(['', ...this.nextSteps()].join('\n'));
  }

  private readonly say: Say = (line) => {
    this.isChanged = true;
    this.print(line);
  };

  /** The state, the checkout and what the playbooks made are the old user's. */
  private checkSameUser(): void {
    const { target, systemctl } = this;
    const present = installedUserName(target) ?? 'root';
    if (target.scope === 'user' || present === target.owner.name) return;
    if (!UNITS.some((unit) => systemctl.isEnabled(unit))) return;
    throw new KedgeError(`kedge is installed to run as ${present}, not as ${target.owner.name}`, {
      hint: 'To change that, first run: kedge uninstall',
    });
  }

  /** Returns whether it had to enable or disable any unit. */
  private enableOnly(wanted: string[]): boolean {
    const { systemctl } = this;
    const missing = wanted.filter((unit) => !systemctl.isEnabled(unit));
    const surplus = UNITS.filter((unit) => !wanted.includes(unit) && systemctl.isEnabled(unit));
    // If enabling fails, what ran the host so far goes on.
    for (const unit of [...missing, ...surplus]) {
      systemctl.setEnabled(unit, wanted.includes(unit));
      this.say(`${wanted.includes(unit) ? 'Enabled' : 'Disabled'} ${unit}`);
    }
    return missing.length + surplus.length > 0;
  }

  /**
   * The jobs go first, so that no run can start unseen. One that is going may be what called this.
   */
  private retire(move: Move): void {
    const { target, settings } = this;
    this.orUndo(() => turnOffJobs(target, move, this.say));
    const running = target.machine.isImage ? [] : runningProcesses(move);
    asOwner(target, () => running.forEach((pid) => lockOnBehalfOf(runLockOf(settings), pid)));
    if (running.length > 0)
      this.say("ansible-pull is running now. kedge's first run waits for its end.");
  }

  /** A move that fails halfway must leave the host to ansible-pull, and not to both or to none. */
  private orUndo(step: () => void): void {
    try {
      step();
    } catch (error) {
      if (!this.request.move) throw error;
      this.enableOnly([]);
      this.systemctl.order('stop', ...this.wanted);
      turnOnJobs(this.target, this.say);
      const hint = error instanceof KedgeError ? error.hint : undefined;
      throw new KedgeError(`The move was undone: ${messageOf(error)}`, { hint });
    }
  }

  private startUnits(newUnits: string[]): void {
    const { systemctl, wanted } = this;
    for (const unit of UNITS.filter((each) => !wanted.includes(each))) {
      if (systemctl.stateOf(unit) !== 'active') continue;
      systemctl.order('stop', unit);
      this.say(`Stopped ${unit}`);
    }
    const isEdited = noteStart(this.target, this.settings);
    for (const unit of wanted) {
      const start = (): void => this.startUnit(unit, isEdited || newUnits.includes(unit));
      // A run that fails is no fault of the installation.
      if (unit === ONCE) start();
      else this.orUndo(start);
    }
  }

  private startUnit(unit: string, isStale: boolean): void {
    const { systemctl, target, settings } = this;
    const state = systemctl.stateOf(unit);
    // The one-shot unit is activating for as long as its run goes on, and that run may be what
    // called this.
    if ((state === 'active' && !isStale) || (unit === ONCE && state === 'activating')) return;
    const waitsForRun =
      unit === ONCE && asOwner(target, () => lockHolder(runLockOf(settings))) !== undefined;
    const wait = unit === ONCE && !waitsForRun ? ', and waiting for its run' : '';
    this.say(`${state === 'active' ? 'Restarting' : 'Starting'} ${unit}${wait}`);
    try {
      systemctl.order('restart', ...(waitsForRun ? ['--no-block'] : []), unit);
    } catch (cause) {
      const problem =
        unit === ONCE ? 'kedge is installed, but its first run failed' : `${unit} did not start`;
      const hint = `See why: ${systemctl.spell('journalctl', `-u ${unit}`)}`;
      throw new KedgeError(problem, { hint, cause });
    }
  }

  private nextSteps(): string[] {
    const { target, systemctl } = this;
    const { mode, move } = this.request;
    const { settingsFile, usualSettingsFile, owner } = target;
    const config = settingsFile === usualSettingsFile ? '' : ` --config ${settingsFile}`;
    const steps = new Map([
      ['See how it stands', `kedge status${config}`],
      ['Follow its runs', systemctl.spell('journalctl', '-f -t kedge')],
      ['Converge now', `kedge ${mode === 'agent' ? 'sync --wait' : 'pull'}${config}`],
    ]);
    if (target.scope === 'user') steps.set('Run while logged out', 'loginctl enable-linger');
    if (move) steps.set('Go back', 'kedge uninstall --to-cron');
    return [
      mode === 'agent' && this.settings.pollMs === null ? WITHOUT_POLLS : NEXT[mode],
      ...(isDelegated(target)
        ? [`It runs as ${owner.name}, with the settings in ${settingsFile}.`]
        : []),
      ...[...steps].map(([purpose, command]) => `  ${`${purpose}:`.padEnd(22)}${command}`),
    ];
  }
}

/** Nothing is written unless the checks pass. Returns the exit code. */
export async function install(request: InstallRequest, print: Say): Promise<number> {
  const installation = new Installation(request, print);
  const exitCode = await installation.check();
  if (request.isDryRun) print('\nThis was a dry run: nothing was installed or changed.');
  else if (exitCode === EXIT.ok) installation.carryOut();
  return exitCode;
}
