import { lastGoodContent } from '../settings/last-good.ts';
import { withFileContent, type Settings } from '../settings/settings.ts';

/** What to apply, and with which passwords. Whom to fetch from and to trust never goes back to an older choice. */
const SITE_FIELDS = [
  'playbooks',
  'inventory',
  'extraVars',
  'vaultIds',
  'vaultPasswordFiles',
  'becomePasswordFile',
  'modulePath',
] as const;

/** The settings with what the file said to apply when a run last succeeded. Undefined where that is no different. */
export function provenSettings(settings: Settings): Settings | undefined {
  const content = settings.file === undefined ? undefined : lastGoodContent(settings.file, 'proven');
  if (!content || content.toString('base64') === settings.fileContent) return undefined;
  let older: Settings;
  try {
    older = withFileContent(settings, content);
  } catch {
    return undefined;
  }
  const changed = SITE_FIELDS.filter((field) => JSON.stringify(older[field]) !== JSON.stringify(settings[field]));
  if (changed.length === 0) return undefined;
  return { ...settings, ...Object.fromEntries(changed.map((field) => [field, older[field]])) };
}
