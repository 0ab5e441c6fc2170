import { dirname, join, relative, resolve } from 'node:path';
import { listFolder, readBytes, statOf } from '../../host/files.ts';

export interface Pin {
  /** Such as "2.16.3", or "2.16" for any release of that series. */
  version: string;
  /** Relative to the repository. */
  file: string;
}

const NAME = String.raw`ansible[-_.]core(?:\s*\[[^\]]*\])?`;
/** `==2.16.3`, `==2.16.*` and `~=2.16.3` each allow one series only. */
const EXACT = String.raw`(?:===?\s*v?(\d+\.\d+(?:\.\d+)?)|~=\s*(\d+\.\d+)\.\d)`;
const REQUIREMENT = new RegExp(String.raw`^\s*${NAME}\s*\(?\s*${EXACT}`, 'im');
const INCLUDE = /^\s*(?:-[rc]\s*|--(?:requirement|constraint)[\s=]+)(\S+)/gm;
const TOML_PINS = [
  new RegExp(String.raw`^[^#\n]*["']${NAME}\s*\(?\s*${EXACT}`, 'im'),
  // As Poetry and Pipenv write it.
  new RegExp(
    String.raw`^\s*"?${NAME}"?\s*=\s*(?:\{[^}\n]*version\s*=\s*)?["'](?:${EXACT}|(\d+\.\d+(?:\.\d+)?))`,
    'im',
  ),
];
const LOCK_PIN = /^name = "ansible-core"\r?\nversion = "(\d+\.\d+\.\d+)/m;
const PROJECT_FILES = new Map([
  ['pyproject.toml', TOML_PINS],
  ['Pipfile', TOML_PINS],
  ['uv.lock', [LOCK_PIN]],
  ['poetry.lock', [LOCK_PIN]],
]);
const MAIN_LIST = 'requirements.txt';
const OTHER_LISTS = /^(?:.*requirements.*|constraints)\.(?:txt|in)$/;

function versionIn(text: string, pattern: RegExp): string | undefined {
  return pattern.exec(text)?.slice(1).find(Boolean);
}

function textOf(path: string): string {
  const bytes = (statOf(path)?.isFile() ? readBytes(path) : undefined) ?? Buffer.alloc(0);
  // PowerShell writes the output of `pip freeze` as UTF-16.
  return bytes.toString(bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf16le' : 'utf8');
}

function pinInList(path: string, seen: Set<string>): Pin | undefined {
  if (seen.has(path)) return undefined;
  seen.add(path);
  const text = textOf(path);
  const version = versionIn(text, REQUIREMENT);
  if (version !== undefined) return { version, file: path };
  for (const [, name = ''] of text.matchAll(INCLUDE)) {
    const pin = pinInList(resolve(dirname(path), name), seen);
    if (pin) return pin;
  }
  return undefined;
}

function pinInProject(path: string, patterns: readonly RegExp[]): Pin | undefined {
  const text = textOf(path);
  const version = patterns.map((pattern) => versionIn(text, pattern)).find(Boolean);
  return version === undefined ? undefined : { version, file: path };
}

/**
 * The exact release of ansible-core that the Python requirements at the top of a repository ask
 * for.
 */
export function findPin(folder: string): Pin | undefined {
  const names = listFolder(folder);
  const seen = new Set<string>();
  const others = names.filter((name) => OTHER_LISTS.test(name)).sort();
  for (const name of new Set([MAIN_LIST, ...PROJECT_FILES.keys(), ...others])) {
    if (!names.includes(name)) continue;
    const path = join(folder, name);
    const patterns = PROJECT_FILES.get(name);
    const pin = patterns ? pinInProject(path, patterns) : pinInList(path, seen);
    if (pin) return { version: pin.version, file: relative(folder, pin.file) };
  }
  return undefined;
}
