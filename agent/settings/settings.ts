import { join, resolve } from 'node:path';
import { readBytes } from '../host/files.ts';
import { expandHome } from '../host/paths.ts';
import { errorText } from '../report/task-event.ts';
import { Dict } from '../values/dict.ts';
import { errorCode, KedgeError, messageOf } from '../values/errors.ts';
import { rememberSecret } from '../values/secrets.ts';
import { decodeSource } from '../values/source-text.ts';
import { loadYaml } from '../values/yaml/load.ts';
import { positionOf } from '../values/yaml/positions.ts';
import { checkFolders, checkNewFolders } from './folders.ts';
import { KEYS, OTHER_WORDS, type Settings } from './keys.ts';
import { lastGoodContent } from './last-good.ts';
import { readKeys, refuse, type Place } from './values.ts';

export type { Settings };

export const SYSTEM_SETTINGS_FOLDER = '/etc/kedge';

const SECRET_HEADER =
  /(?:authorization|token|-key|apikey|secret|password)["']?:\s+["']?([^"',}\n]+)/gi;
/** The address of a webhook or a dead man's switch is its key. */
const SECRET_ADDRESS = /url["']?:\s+["']?https?:\/\/[^/\s]+(\/[^\s"',}]{16,})/g;

function isRoot(): boolean {
  return process.geteuid?.() === 0;
}

function xdgFolder(variable: string, fallback: string): string {
  const chosen = process.env[variable];
  return join(chosen?.startsWith('/') ? chosen : expandHome(fallback), 'kedge');
}

export function defaultSettingsFile(): string {
  return join(
    isRoot() ? SYSTEM_SETTINGS_FOLDER : xdgFolder('XDG_CONFIG_HOME', '~/.config'),
    'kedge.yml',
  );
}

/**
 * The defaults, under what flags say. It reads no file. An override that is undefined does not
 * count.
 */
export function defaultSettings(overrides: Partial<Settings> = {}): Settings {
  const defaults = Object.fromEntries(
    Object.entries(KEYS).map(([field, key]) => [field, key.default]),
  ) as Settings;
  if (!isRoot()) defaults.stateDir = xdgFolder('XDG_STATE_HOME', '~/.local/state');
  return withOverrides(defaults, overrides);
}

function withOverrides(settings: Settings, overrides: Partial<Settings>): Settings {
  return {
    ...settings,
    ...Object.fromEntries(Object.entries(overrides).filter(([, value]) => value !== undefined)),
  };
}

/** Refuses keys that are each right, and wrong together. */
function checkTogether(settings: Partial<Settings>, document: Dict): Partial<Settings> {
  const { after, reports, repo } = settings;
  const placeOf = (name: string): Place => ({ name, position: positionOf(document, name) });
  if (after !== undefined && reports === undefined) {
    refuse(placeOf('after'), "needs 'reports'", 'Name the repository that the canaries report to.');
  }
  if (reports !== undefined && reports === repo) {
    refuse(
      placeOf('reports'),
      "must be another repository than 'repo'",
      'A host that can write to the site can take over every other.',
    );
  }
  return settings;
}

export function parseSettings(bytes: Buffer, file: string): Partial<Settings> {
  const text = decodeSource(bytes, file);
  // An error shows the lines around it.
  for (const [, secret = ''] of text.matchAll(SECRET_HEADER)) rememberSecret(secret);
  for (const [, secret = ''] of text.matchAll(SECRET_ADDRESS)) rememberSecret(secret);
  const document = loadYaml(text, file, { duplicateKeys: 'error' }) ?? new Dict();
  const position = { file, line: 1 };
  if (document instanceof Dict) {
    return checkTogether(
      readKeys(KEYS, document, { name: 'the settings', position }, OTHER_WORDS),
      document,
    );
  }
  throw new KedgeError('The settings must be a mapping of keys to values', {
    position,
    hint: 'Write each as "key: value", with a space after the colon.',
  });
}

function readSettingsFile(file: string): Buffer | undefined {
  try {
    return readBytes(file);
  } catch (error) {
    const hint =
      errorCode(error) === 'EACCES' ? 'Run this as the user that the agent runs as.' : undefined;
    throw new KedgeError(`Cannot read the settings file ${file}: ${messageOf(error)}`, { hint });
  }
}

export function selectionOf({ playbooks, tags, skipTags, limit }: Settings): string {
  return JSON.stringify([playbooks, tags, skipTags, limit]);
}

export function settingsOf(bytes: Buffer, file: string): Settings {
  const settings = defaultSettings({
    ...parseSettings(bytes, file),
    file,
    fileContent: bytes.toString('base64'),
  });
  return { ...settings, mainSelection: selectionOf(settings) };
}

function requireRepository(settings: Settings): Settings {
  if (settings.repo !== '') return settings;
  if (settings.file === undefined) {
    throw new KedgeError(`No repository is set: there is no ${defaultSettingsFile()}`, {
      hint: 'Give one with -U URL, or write that file with the line "repo: URL".',
    });
  }
  throw new KedgeError("'repo' is required", {
    position: { file: settings.file },
    hint: 'Add the line "repo: URL", or set this host up with: kedge install -U URL',
  });
}

/** A file that was named must exist; the default one need not. */
function readAsWritten(file: string, isNamed: boolean): Settings {
  const bytes = readSettingsFile(file);
  if (bytes) return settingsOf(bytes, file);
  if (!isNamed) return defaultSettings();
  throw new KedgeError(`There is no settings file ${file}`, {
    hint: 'Check the path after --config.',
  });
}

/** What the file said when it could last be used, marked with why it cannot now. */
function lastGoodSettings(file: string, error: unknown): Settings | undefined {
  const bytes = lastGoodContent(file, 'read');
  return bytes && { ...settingsOf(bytes, file), fault: errorText(error) };
}

/** Throws if the file has moved a folder, since it was last used, to where it cannot be. */
function checkMoves(written: Settings): void {
  const { file, fileContent } = written;
  const bytes = file === undefined ? undefined : lastGoodContent(file, 'read');
  if (file === undefined || !bytes || bytes.toString('base64') === fileContent) return;
  let before: Settings;
  try {
    before = settingsOf(bytes, file);
  } catch {
    // Another release of kedge wrote it. There is nothing to go back to.
    return;
  }
  checkNewFolders(written, before);
}

/**
 * The settings file, or if that is broken, its last good content. `needsRepository` makes one
 * without `repo` broken.
 */
export function readSettings(named?: string, { needsRepository = true } = {}): Settings {
  const file = resolve(named ?? defaultSettingsFile());
  let written: Settings | undefined;
  try {
    written = readAsWritten(file, named !== undefined);
    checkMoves(written);
    return needsRepository ? requireRepository(written) : written;
  } catch (error) {
    const usable = lastGoodSettings(file, error) ?? written;
    if (!usable) throw error;
    return usable;
  }
}

/** The settings file under what flags say. One of them must name the repository. */
export function loadSettings(named?: string, overrides: Partial<Settings> = {}): Settings {
  const written = readSettings(named, { needsRepository: overrides.repo === undefined });
  // A run by hand with one more variable must not lose those that say what this host is.
  const extraVars = [...written.extraVars, ...(overrides.extraVars ?? [])];
  return requireRepository(withOverrides(written, { ...overrides, extraVars }));
}

/**
 * Throws unless an agent could start with this file. It reads no other file: this one may be a
 * task's temporary copy.
 */
export function checkSettingsFile(path: string): void {
  checkFolders(requireRepository(readAsWritten(resolve(path), true)));
}

/** The settings with the file's content exchanged for another. What flags have overridden stays. */
export function withFileContent(settings: Settings, bytes: Buffer): Settings {
  const { file, fileContent } = settings;
  if (file === undefined || fileContent === undefined) return settings;
  const [before, after] = [Buffer.from(fileContent, 'base64'), bytes].map((each) =>
    settingsOf(each, file),
  );
  const fields = Object.keys(KEYS) as (keyof typeof KEYS)[];
  const fromFile = fields.filter(
    (field) => JSON.stringify(settings[field]) === JSON.stringify(before?.[field]),
  );
  return { ...settings, ...Object.fromEntries(fromFile.map((field) => [field, after?.[field]])) };
}
