import { dirname, resolve } from 'node:path';
import { words } from '../../facts/read.ts';
import { expandPath } from '../../host/paths.ts';
import type { Environment } from '../../host/programs.ts';
import { behaves } from '../../values/behaviours.ts';
import { parseBoolean, toList } from '../../values/convert.ts';
import { EXIT, KedgeError, type Position } from '../../values/errors.ts';
import { str } from '../../values/repr.ts';
import type { Value } from '../../values/value.ts';
import { unquote } from '../../values/key-values.ts';
import { readConfigFile, type ConfigFile } from './config-file.ts';
import { SETTINGS, type Setting } from './settings.ts';
import { unhonouredIn } from './unhonoured.ts';

/** A setting as someone wrote it. */
export interface Given {
  text: string;
  /** The variable's name, or the file's key. */
  spelling: string;
  /** Absent for a variable. */
  position?: Position;
}

export interface Surroundings {
  cwd: string;
  env: Environment;
}

const ORIGIN = ' origin';

function split(text: string, separator: string): string[] {
  return text
    .split(separator)
    .map((item) => unquote(item.trim()))
    .filter(Boolean);
}

function invalid({ text, spelling, position }: Given, expected: string): never {
  const message = `Invalid value "${text}" for configuration option "${spelling}": expected ${expected}`;
  throw new KedgeError(message, { position, exitCode: EXIT.options });
}

/** Ansible's settings: the environment first, then ansible.cfg, then the defaults. */
export class AnsibleConfig {
  readonly file: string | undefined;
  readonly warnings: string[] = [];
  private readonly source: ConfigFile | undefined;
  private readonly values = new Map<string, Value>();

  constructor(readonly surroundings: Surroundings) {
    this.source = readConfigFile(surroundings.cwd, surroundings.env, this.warnings);
    this.file = this.source?.path;
    this.values.set('CONFIG_FILE', this.file ?? null);
  }

  /**
   * Null for a setting with no value, and undefined for a name that is no setting. `NAME origin`
   * says where it was set.
   */
  get(name: string): Value | undefined {
    if (name.endsWith(ORIGIN)) return this.originOf(name.slice(0, -ORIGIN.length));
    const known = this.values.get(name);
    if (known !== undefined) return known;
    const setting = Object.hasOwn(SETTINGS, name) ? SETTINGS[name] : undefined;
    if (setting) {
      const given = this.given(name);
      this.values.set(name, given ? this.convert(given, setting) : this.defaultOf(name));
    }
    return this.values.get(name);
  }

  defaultOf(name: string): Value {
    const setting = SETTINGS[name];
    if (!setting) return null;
    const usual =
      setting.later && behaves(setting.later.under) ? setting.later.default : setting.default;
    return usual === undefined
      ? null
      : this.convert({ text: String(usual), spelling: name }, setting);
  }

  bool(name: string): boolean {
    return this.known(name) === true;
  }

  int(name: string): number {
    return Number(this.known(name));
  }

  text(name: string): string | undefined {
    const value = this.known(name);
    return value === null ? undefined : str(value);
  }

  list(name: string): string[] {
    return toList(this.known(name)).map(str);
  }

  /** Where and how a setting was set; undefined if it has its default. */
  given(name: string): Given | undefined {
    const plain = name.replace(/^DEFAULT_/, '');
    const { env = plain, ini = plain.toLowerCase() } = SETTINGS[name] ?? {};
    if (name === 'ANSIBLE_NOCOLOR' && this.surroundings.env.NO_COLOR)
      return { text: 'true', spelling: 'NO_COLOR' };
    const inFile = words(ini).map((key) => {
      const [first = '', second] = key.split('.');
      return second === undefined ? this.entry('defaults', first) : this.entry(first, second);
    });
    const inEnvironment = words(env).map((suffix) => {
      const text = this.surroundings.env[`ANSIBLE_${suffix}`];
      return text === undefined ? undefined : { text, spelling: `ANSIBLE_${suffix}` };
    });
    return [...inFile, ...inEnvironment].findLast((given) => given !== undefined);
  }

  /** Any key of the file, such as a plugin's. */
  entry(section: string, key: string): Given | undefined {
    const found = this.source?.sections.get(section)?.get(key);
    if (!this.source || !found) return undefined;
    return {
      text: found.value ?? '',
      spelling: key,
      position: { file: this.source.path, line: found.line },
    };
  }

  private originOf(name: string): string {
    const given = this.given(name);
    if (!given) return 'default';
    return given.position?.file ?? `env: ${given.spelling}`;
  }

  private known(name: string): Value {
    const value = this.get(name);
    if (value === undefined) throw new Error(`${name} is not in the table of settings`);
    return value;
  }

  private convert(given: Given, { type, choices }: Setting): Value {
    const text = given.position ? unquote(given.text) : given.text;
    switch (type) {
      case 'bool':
        return parseBoolean(text) ?? false;
      case 'int':
        return /^\s*[+-]?\d+\s*$/.test(text) ? Number(text) : invalid(given, 'a whole number');
      case 'text':
        return !choices || choices.includes(text)
          ? text
          : invalid(given, `one of ${choices.join(', ')}`);
      case 'list':
        return split(given.text, ',');
      case 'path':
        return text === '' ? null : this.absolute(text, given);
      case 'pathspec':
      case 'pathlist':
        return split(text, type === 'pathspec' ? ':' : ',').map((path) =>
          this.absolute(path, given),
        );
    }
  }

  /** A path in the file is relative to the file. */
  private absolute(path: string, { position }: Given): string {
    const { cwd, env } = this.surroundings;
    const filled = path
      .replace('{{CWD}}', () => cwd)
      .replace('{{HOME}}', () => this.text('ANSIBLE_HOME') ?? '');
    return resolve(position ? dirname(position.file) : cwd, expandPath(filled, env));
  }
}

/**
 * The settings for a run of plays: checked, and with a warning for each that kedge does not follow.
 */
export function loadConfig(surroundings: Surroundings): AnsibleConfig {
  const config = new AnsibleConfig(surroundings);
  // A bad value is an error now, not halfway through a run.
  for (const [name, { type, choices }] of Object.entries(SETTINGS))
    if (type === 'int' || choices) config.get(name);
  config.warnings.push(...unhonouredIn(config));
  return config;
}
