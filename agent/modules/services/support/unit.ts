import { isChroot } from '../../../facts/platform.ts';
import { statOf } from '../../../host/files.ts';
import { plannedUnit, planUnit, type PlannedUnit } from '../../../host/overlay/units.ts';
import { ModuleFailure } from '../../kit/failure.ts';
import { MissingFailure } from '../../kit/missing.ts';
import { hasInitScript } from './init-script.ts';
import { parseStatus, type Systemctl, type UnitStatus } from './systemctl.ts';
import { UnitFiles, withUnitType } from './unit-files.ts';
import { askSystemd } from '../../../host/systemd-bus.ts';

const MADE_BY_SYSTEMD = /\/systemd\/(generator(\.\w+)?|transient)\//;

/** All that kedge itself reads of a unit's status. */
const ESSENTIALS = ['Id', 'LoadState', 'ActiveState', 'SubState', 'FragmentPath', 'UnitFileState'];

/** Quicker than `systemctl show`, where the playbook does not look at the status. */
async function essentialsOf(
  { task, scope }: Systemctl,
  name: string,
): Promise<UnitStatus | undefined> {
  const { env, isResultRead } = task;
  // In a chroot, or under these variables, systemctl would not ask this machine's manager.
  const isRedirected = Object.keys(env).some((key) =>
    /^(SYSTEMD_OFFLINE|SYSTEMCTL_|DBUS_SYSTEM)/.test(key),
  );
  if (isResultRead || scope !== 'system' || isRedirected || isChroot(env)) return undefined;
  const values = await askSystemd(withUnitType(name), ESSENTIALS);
  return values && Object.fromEntries(ESSENTIALS.map((property, at) => [property, values[at]]));
}

/**
 * What is known of a unit, from one question to systemd, its files, and the earlier tasks of a dry
 * run.
 */
export class Unit {
  readonly files: UnitFiles;
  /** The unit's own name, where it was given by an alias. */
  readonly id: string;

  private constructor(
    readonly systemctl: Systemctl,
    readonly name: string,
    /** Empty where no manager runs to ask. */
    readonly status: UnitStatus,
  ) {
    this.files = new UnitFiles(systemctl);
    const loadedId = status.LoadState === 'loaded' ? status.Id : undefined;
    this.id = loadedId ?? this.files.idOf(withUnitType(name));
  }

  static async inspect(systemctl: Systemctl, name: string): Promise<Unit> {
    const essentials = await essentialsOf(systemctl, name);
    if (essentials) return new Unit(systemctl, name, essentials);
    const shown = systemctl.scope === 'global' ? undefined : await systemctl.ask('show', name);
    const status = parseStatus(shown?.stdout ?? '');
    // Only the system's units can be enabled while their manager is down.
    if (systemctl.scope === 'user' && /connect to .*bus/.test(shown?.stderr ?? '')) {
      throw new MissingFailure(shown?.stderr.trim() ?? '');
    }
    return new Unit(systemctl, name, status);
  }

  get planned(): PlannedUnit {
    return plannedUnit(this.systemctl.scope, this.id);
  }

  /** Notes what a dry run would have made of it. */
  plan(state: PlannedUnit): void {
    planUnit(this.systemctl.scope, this.id, state);
  }

  /** Its file, unless systemd has generated that. */
  get file(): string | undefined {
    const loaded = this.status.LoadState === 'loaded' ? this.status.FragmentPath : undefined;
    const isWritten = loaded && !MADE_BY_SYSTEMD.test(loaded) && statOf(loaded);
    return this.files.fileOf(this.id) ?? (isWritten ? loaded : undefined);
  }

  get scriptName(): string | undefined {
    const name = this.id.replace(/\.service$/, '');
    return this.systemctl.scope === 'system' && hasInitScript(name) ? name : undefined;
  }

  get isMasked(): boolean {
    return this.planned.masked ?? this.files.maskingFolders(this.id).length > 0;
  }

  get exists(): boolean {
    const isLoaded = (this.status.LoadState ?? 'not-found') !== 'not-found';
    // A unit runs on after its file is gone.
    const runs = (this.status.ActiveState ?? 'inactive') === 'active';
    return isLoaded || runs || this.isMasked || (this.file ?? this.scriptName) !== undefined;
  }

  /** Undefined where the manager is offline, as while an image is built. */
  get activeState(): string | undefined {
    const { active } = this.planned;
    if (active !== undefined) return active ? 'active' : 'inactive';
    const { env } = this.systemctl.task;
    if (this.status.ActiveState !== undefined || env.SYSTEMD_OFFLINE === '1' || isChroot(env)) {
      return this.status.ActiveState;
    }
    throw new ModuleFailure('Service is in unknown state', { status: this.status });
  }
}
