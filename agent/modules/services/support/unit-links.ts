// Enabling and masking a unit. Each plan says whether it changed anything.
import { plannedUnit, planUnit } from '../../../host/overlay/units.ts';
import { ensureAbsent } from '../../kit/files.ts';
import type { Plan, SyncPlan } from '../../kit/module.ts';
import { isEnabledInRunlevel } from './init-script.ts';
import type { InstallSection } from './install-section.ts';
import { withUnitType } from './unit-files.ts';
import type { Unit } from './unit.ts';

interface Installable {
  id: string;
  section: InstallSection;
}

function makesLinks({ section }: Installable): boolean {
  return section.folders.length + section.aliases.length > 0;
}

/** The unit itself, or the others that it names if it has no links of its own. */
function installablesOf({ id, file, files }: Unit): Installable[] {
  const own = { id, section: files.installSection(id, file) };
  if (makesLinks(own)) return [own];
  return [
    own,
    ...own.section.also.map((other) => ({ id: other, section: files.installSection(other) })),
  ];
}

function linksIn(unit: Unit, folder: string): string[] {
  return installablesOf(unit).flatMap(({ id, section }) => unit.files.linksIn(folder, id, section));
}

/** systemctl refuses to enable a unit by an alias. */
function properName({ id, name }: Unit): string {
  return id === withUnitType(name) ? name : id;
}

function* setScriptEnabled(unit: Unit, script: string, enabled: boolean): SyncPlan<boolean> {
  if ((unit.planned.enabled ?? isEnabledInRunlevel(script)) === enabled) return false;
  yield* unit.systemctl.change(enabled ? 'enable' : 'disable', properName(unit), unit.status);
  return true;
}

function* enable(unit: Unit): SyncPlan<boolean> {
  const { systemctl, files } = unit;
  const linkable = installablesOf(unit).filter(makesLinks);
  const isLinked =
    unit.planned.enabled ?? linkable.every(({ id, section }) => files.isFullyLinked(id, section));
  // Links do not start a masked unit. systemctl refuses it, and says why.
  if ((isLinked || linkable.length === 0) && !unit.isMasked) return false;
  const before = linksIn(unit, files.lasting);
  yield* systemctl.change('enable', properName(unit), unit.status, { hadLinks: before.length > 0 });
  if (systemctl.task.checkMode || linksIn(unit, files.lasting).length > before.length) return true;
  systemctl.task.warn(
    `systemctl made no link for ${unit.id} in ${files.lasting}. Check its [Install] section.`,
  );
  return false;
}

/** Says why a unit with no links of its own may start all the same. */
async function warnIfPulledIn(unit: Unit): Promise<void> {
  const { systemctl, id } = unit;
  if (unit.isMasked) return;
  const mend = 'Mask it to keep it from starting.';
  if (!installablesOf(unit).some(makesLinks)) {
    return systemctl.task.warn(`${id} has no [Install] section, so it cannot be disabled. ${mend}`);
  }
  if (!unit.status.UnitFileState?.startsWith('enabled')) return;
  const { stdout } = await systemctl.ask('is-enabled', id);
  if (stdout.startsWith('enabled'))
    systemctl.task.warn(`${id} stays enabled, by a generator or for all users. ${mend}`);
}

async function* disable(unit: Unit, warns: boolean): Plan<boolean> {
  const { systemctl, files, planned } = unit;
  if (planned.enabled === false) return false;
  const lasting = linksIn(unit, files.lasting);
  const runtime = linksIn(unit, files.runtime);
  if (lasting.length + runtime.length === 0 && !planned.enabled) {
    if (warns) await warnIfPulledIn(unit);
    return false;
  }
  if (unit.isMasked) {
    // systemctl passes over a masked unit, whose links would count again once it is unmasked.
    for (const link of [...lasting, ...runtime]) yield* ensureAbsent(systemctl.task, link);
    return true;
  }
  if (runtime.length > 0)
    yield* systemctl.change('disable', properName(unit), unit.status, { isRuntime: true });
  if (lasting.length > 0 || planned.enabled)
    yield* systemctl.change('disable', properName(unit), unit.status);
  return true;
}

export async function* setEnabled(
  unit: Unit,
  enabled: boolean,
  { warns = true } = {},
): Plan<boolean> {
  const script = unit.file === undefined ? unit.scriptName : undefined;
  let changed: boolean;
  if (script !== undefined && !unit.isMasked)
    changed = yield* setScriptEnabled(unit, script, enabled);
  else changed = enabled ? yield* enable(unit) : yield* disable(unit, warns);
  if (changed) unit.plan({ enabled });
  return changed;
}

/**
 * It goes by the name as given: to mask ctrl-alt-del.target is not to mask reboot.target, whose
 * alias it is.
 */
export function* setMasked({ systemctl, files, name }: Unit, masked: boolean): SyncPlan<boolean> {
  const unit = withUnitType(name);
  const planned = plannedUnit(systemctl.scope, unit).masked;
  if (planned === masked) return false;
  const folders = planned ? [files.lasting] : files.maskingFolders(unit);
  if (masked) {
    if (planned === undefined && folders.some((folder) => folder !== files.runtime)) return false;
    yield* systemctl.change('mask', name);
  } else {
    const own = folders.filter((folder) => folder === files.lasting || folder === files.runtime);
    const other = folders.find((folder) => !own.includes(folder));
    if (other !== undefined)
      systemctl.task.warn(`${unit} stays masked: systemctl cannot remove its mask in ${other}.`);
    if (own.length === 0) return false;
    for (const folder of own)
      yield* systemctl.change('unmask', name, {}, { isRuntime: folder === files.runtime });
  }
  planUnit(systemctl.scope, unit, { masked });
  return true;
}
