import { resolve } from 'node:path';
import { statOf } from '../host/files.ts';
import { expandHome } from '../host/paths.ts';
import { KedgeError } from '../values/errors.ts';
import { keepSettings, lastGoodContent } from '../settings/last-good.ts';
import { selectionOf, settingsOf, withFileContent, type Settings } from '../settings/settings.ts';

/**
 * What to apply, and with which passwords. The repository and the signers never go back to older
 * settings.
 */
const SITE_FIELDS = [
  'playbooks',
  'inventory',
  'extraVars',
  'vaultIds',
  'vaultPasswordFiles',
  'becomePasswordFile',
  'modulePath',
] as const;

type SiteField = (typeof SITE_FIELDS)[number];

function differences(one: Settings, other: Settings): SiteField[] {
  return SITE_FIELDS.filter((field) => JSON.stringify(one[field]) !== JSON.stringify(other[field]));
}

/**
 * The settings with the site fields of the last run that succeeded. Undefined if those are the
 * same.
 */
export function provenSettings(settings: Settings): Settings | undefined {
  const content =
    settings.file === undefined ? undefined : lastGoodContent(settings.file, 'proven');
  if (!content || content.toString('base64') === settings.fileContent) return undefined;
  let older: Settings;
  try {
    older = withFileContent(settings, content);
  } catch {
    return undefined;
  }
  const changed = differences(older, settings);
  if (changed.length === 0) return undefined;
  const proven = {
    ...settings,
    ...Object.fromEntries(changed.map((field) => [field, older[field]])),
  };
  const isMain = settings.mainSelection === selectionOf(settings);
  return isMain ? { ...proven, mainSelection: selectionOf(proven) } : proven;
}

/**
 * Stores the settings file as proven, after a run that succeeded. Not if flags chose something else
 * to apply.
 */
export function proveSettings(settings: Settings): void {
  const { file, fileContent } = settings;
  if (file === undefined || fileContent === undefined) return;
  if (lastGoodContent(file, 'proven')?.toString('base64') === fileContent) return;
  const written = settingsOf(Buffer.from(fileContent, 'base64'), file);
  const isOverridden = differences(written, settings).some((field) => field !== 'extraVars');
  if (!isOverridden && selectionOf(written) === selectionOf(settings))
    keepSettings(settings, 'proven');
}

/**
 * Ansible only warns of an inventory that is not there, and would apply `hosts: all` without its
 * variables.
 */
export function checkInventoryExists({ inventory }: Settings, checkout: string): void {
  const missing = inventory.find(
    (source) => !source.includes(',') && !statOf(resolve(checkout, expandHome(source))),
  );
  if (missing !== undefined)
    throw new KedgeError(`There is no inventory ${missing}`, {
      hint: "Check 'inventory' in the settings.",
    });
}
