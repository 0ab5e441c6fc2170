import { readdirSync, readFileSync, realpathSync } from 'node:fs';
import { extname, join } from 'node:path';
import { statOf } from '../host/files.ts';
import { resolvePath } from '../host/paths.ts';
import { compareText } from '../values/compare.ts';
import { Dict } from '../values/dict.ts';
import { errorCode, KedgeError, messageOf, ParseError } from '../values/errors.ts';
import { typeName } from '../values/repr.ts';
import { rememberSecret } from '../values/secrets.ts';
import { decodeSource } from '../values/source-text.ts';
import type { Value } from '../values/value.ts';
import { isVault } from '../values/vault.ts';
import { loadYaml } from '../values/yaml/load.ts';
import { loadCachedYaml } from './cached-yaml.ts';
import type { Keyring } from './keyring.ts';

export function readStored(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    const reasons: Record<string, string> = {
      ENOENT: 'there is no such file',
      EACCES: 'permission denied',
      EISDIR: 'it is a folder',
    };
    const reason = reasons[errorCode(error) ?? ''] ?? messageOf(error);
    throw new KedgeError(`Could not find or access '${path}': ${reason}`, { cause: error });
  }
}

/** Reads a repository's files, through the vault where they are encrypted. */
export class DataFiles {
  private readonly loaded = new Map<string, Value>();

  constructor(
    readonly keyring: Keyring,
    private readonly warn: (message: string) => void,
  ) {}

  bytes(path: string): Buffer {
    return this.open(readStored(path), path);
  }

  /** A YAML or JSON file's data. It is kept for the run and shared, so it must not be changed. */
  load(path: string): Value {
    const file = resolvePath(path);
    const known = this.loaded.get(file);
    if (known !== undefined) return known;
    const stored = readStored(file);
    const text = decodeSource(this.open(stored, file), file);
    const warn = (message: string): void => this.onDuplicateKey(message, file);
    const data = isVault(stored)
      ? loadYaml(text, file, { warn })
      : loadCachedYaml(text, file, warn);
    if (typeof data === 'string' && data.includes('$ANSIBLE_VAULT;')) {
      throw new ParseError('The file is a vault with something before its $ANSIBLE_VAULT line', {
        position: { file },
        hint: "Remove what comes before that line, even if it is only '---' or a comment.",
      });
    }
    if (isVault(stored)) rememberSecret(data);
    this.loaded.set(file, data);
    return data;
  }

  /** A file of variables. An empty one has none. */
  loadVars(path: string): Dict {
    const data = this.load(path) ?? new Dict();
    if (data instanceof Dict) return data;
    if (Array.isArray(data) && data.length === 0) return new Dict();
    throw new ParseError(
      `${path} must contain a dictionary of variables, not a ${typeName(data)}`,
      { position: { file: path }, hint: "Write each variable as 'name: value'." },
    );
  }

  /** The levels in one of a play's `vars_files`, which may also be a list of dictionaries. */
  loadVarsLevels(path: string): Dict[] {
    const data = this.load(path);
    return Array.isArray(data) && data.every((item) => item instanceof Dict)
      ? data
      : [this.loadVars(path)];
  }

  /**
   * The first of NAME, NAME.yml, NAME.yaml and NAME.json that exists; for a folder, its files in
   * order.
   */
  varsFilesOf(folder: string, name: string): string[] {
    const extensions = ['', ...this.keyring.config.list('YAML_FILENAME_EXTENSIONS')];
    for (const extension of extensions) {
      const path = join(folder, name + extension);
      const info = statOf(path);
      if (info) return info.isDirectory() ? filesUnder(path, extensions, []) : [path];
    }
    return [];
  }

  /** Forgets what was read, for `meta: refresh_inventory`. */
  forget(): void {
    this.loaded.clear();
  }

  private open(stored: Buffer, file: string): Buffer {
    if (!isVault(stored)) return stored;
    try {
      return this.keyring.decrypt(decodeSource(stored, file));
    } catch (error) {
      if (error instanceof KedgeError) error.position ??= { file };
      throw error;
    }
  }

  private onDuplicateKey(message: string, file: string): void {
    const action = this.keyring.config.text('DUPLICATE_YAML_DICT_KEY');
    if (action === 'error') throw new ParseError(message, { position: { file } });
    if (action === 'warn') this.warn(message);
  }
}

function filesUnder(
  folder: string,
  extensions: readonly string[],
  above: readonly string[],
): string[] {
  const real = realpathSync(folder);
  if (above.includes(real)) return [];
  const names = readdirSync(folder).filter((name) => !name.startsWith('.') && !name.endsWith('~'));
  return names.sort(compareText).flatMap((name) => {
    const path = join(folder, name);
    const info = statOf(path);
    if (info?.isDirectory())
      return extname(name) === '' ? filesUnder(path, extensions, [...above, real]) : [];
    return info?.isFile() && extensions.includes(extname(name)) ? [path] : [];
  });
}
