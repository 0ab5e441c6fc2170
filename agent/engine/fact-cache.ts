import { mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { writeDurably } from '../host/durable.ts';
import { readText, statOf } from '../host/files.ts';
import { expandPath } from '../host/paths.ts';
import type { AnsibleConfig } from '../playbook/config/config.ts';
import { Dict } from '../values/dict.ts';
import { KedgeError } from '../values/errors.ts';
import { dumpJson, parseJson } from '../values/json.ts';
import type { HostState } from './host-state.ts';

/** Ansible's `jsonfile` fact cache, in its own format: a file for each host. */
export class FactCache {
  private readonly folder: string;

  constructor(private readonly config: AnsibleConfig) {
    const plugin = config.text('CACHE_PLUGIN') ?? '';
    const folder = config.text('CACHE_PLUGIN_CONNECTION');
    if (plugin.split('.').at(-1) !== 'jsonfile' || !folder) {
      throw new KedgeError(
        `kedge cannot use the fact cache '${plugin}'${folder ? '' : ' with no fact_caching_connection'}`,
        {
          position: config.file === undefined ? undefined : { file: config.file },
          hint: 'Set fact_caching to "memory", or to "jsonfile" with a folder in fact_caching_connection.',
        },
      );
    }
    this.folder = expandPath(folder);
  }

  private pathOf(host: HostState): string {
    return join(this.folder, (this.config.text('CACHE_PLUGIN_PREFIX') ?? '') + host.name.replaceAll('/', '_'));
  }

  /** A file that is stale or damaged counts as absent. */
  load(host: HostState): void {
    const lifetimeMs = this.config.int('CACHE_PLUGIN_TIMEOUT') * 1000;
    const info = statOf(this.pathOf(host));
    if (!info || (lifetimeMs > 0 && Date.now() - info.mtimeMs > lifetimeMs)) return;
    try {
      const facts = parseJson(readText(this.pathOf(host)) ?? '');
      if (facts instanceof Dict) host.facts.add(facts);
    } catch (error) {
      if (!(error instanceof KedgeError)) throw error;
    }
  }

  store(host: HostState): void {
    mkdirSync(this.folder, { recursive: true });
    writeDurably(this.pathOf(host), dumpJson(host.facts.all, { indent: 4, sortKeys: true }));
  }

  forget(host: HostState): void {
    rmSync(this.pathOf(host), { force: true });
  }
}
