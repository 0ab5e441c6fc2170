// A run's sops files, opened with the options of ansible.cfg's [community.sops].
import { dirname, resolve } from 'node:path';
import { expandPath } from '../host/paths.ts';
import { Sops } from '../host/sops/open.ts';
import {
  SOPS_OPTION_NAMES,
  SOPS_OPTIONS,
  type SopsOptions,
  type SopsRequest,
} from '../host/sops/options.ts';
import { KedgeError } from '../values/errors.ts';
import { unquote } from '../values/key-values.ts';
import type { AnsibleConfig } from './config/config.ts';

/** One setting of community.sops: from a variable of the environment, or else from ansible.cfg. */
export function sopsSetting(
  config: AnsibleConfig,
  variable: string,
  key: string | null,
): string | undefined {
  const written = key === null ? undefined : config.entry('community.sops', key)?.text;
  return config.surroundings.env[variable] || unquote(written ?? '') || undefined;
}

export function configuredSopsOptions(config: AnsibleConfig): SopsOptions {
  const { cwd, env } = config.surroundings;
  const options: SopsOptions = {};
  for (const name of SOPS_OPTION_NAMES) {
    const { ini = name, isPath } = SOPS_OPTIONS[name];
    const variable = `ANSIBLE_SOPS_${name.replace(/^sops_/, '').toUpperCase()}`;
    const text = sopsSetting(config, variable, ini);
    const base = env[variable] || config.file === undefined ? cwd : dirname(config.file);
    if (text !== undefined) options[name] = isPath ? resolve(base, expandPath(text, env)) : text;
  }
  return options;
}

export class SopsFiles {
  private readonly openers = new Map<string, Sops>();
  private readonly opened = new Map<string, Buffer>();

  constructor(private readonly config: AnsibleConfig) {}

  open(request: SopsRequest): Buffer {
    const name = JSON.stringify(request);
    const open = (): Buffer => this.opener(request.options).open(request);
    const plain =
      this.opened.get(name) ??
      naming(`the sops ${request.file ? `file ${request.file}` : 'data'}`, open);
    this.opened.set(name, plain);
    return plain;
  }

  openAge(bytes: Buffer, file: string): Buffer {
    return naming(`the age file ${file}`, () => this.opener().openAge(bytes));
  }

  private opener(given: SopsOptions = {}): Sops {
    const name = JSON.stringify(given);
    const { config } = this;
    const sops =
      this.openers.get(name) ??
      new Sops({ ...configuredSopsOptions(config), ...given }, config.surroundings.env);
    this.openers.set(name, sops);
    return sops;
  }
}

function naming(what: string, open: () => Buffer): Buffer {
  try {
    return open();
  } catch (error) {
    if (error instanceof KedgeError) error.message = `Cannot open ${what}: ${error.message}`;
    throw error;
  }
}
