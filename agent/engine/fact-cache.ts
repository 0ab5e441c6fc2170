import { mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { writeDurably } from '../host/durable.ts';
import { readText, statOf } from '../host/files.ts';
import { expandPath } from '../host/paths.ts';
import { isHostReadOnly } from '../host/read-only.ts';
import type { AnsibleConfig } from '../playbook/config/config.ts';
import { sopsFactNames } from '../host/sops/fact-names.ts';
import { Dict } from '../values/dict.ts';
import { KedgeError } from '../values/errors.ts';
import { dumpJson, parseJson } from '../values/json.ts';
import type { Value } from '../values/value.ts';
import { dumpYaml } from '../values/yaml/dump.ts';
import { loadYaml } from '../values/yaml/load.ts';
import type { HostState } from './host-state.ts';

interface Format {
  parse(text: string): Value;
  dump(facts: Dict): string;
}

const FORMATS = new Map<string, Format>([
  [
    'jsonfile',
    { parse: parseJson, dump: (facts) => dumpJson(facts, { indent: 4, sortKeys: true }) },
  ],
  // By way of JSON, so that it holds the same plain values.
  ['yaml', { parse: loadYaml, dump: (facts) => dumpYaml(parseJson(dumpJson(facts))) }],
]);

/** Ansible's `jsonfile` and `yaml` fact caches, in their own formats: a file for each host. */
export class FactCache {
  private readonly folder: string;
  private readonly format: Format;

  constructor(private readonly config: AnsibleConfig) {
    const plugin = config.text('CACHE_PLUGIN') ?? '';
    const folder = config.text('CACHE_PLUGIN_CONNECTION');
    const format = FORMATS.get(plugin.split('.').at(-1) ?? '');
    if (!format || !folder) {
      throw new KedgeError(
        'kedge cannot use the fact cache ' +
          `'${plugin}'${folder ? '' : ' with no fact_caching_connection'}`,
        {
          position: config.file === undefined ? undefined : { file: config.file },
          hint:
            'Set fact_caching to "memory", ' +
            'or to "jsonfile" or "yaml" with a folder in fact_caching_connection.',
        },
      );
    }
    this.folder = expandPath(folder);
    this.format = format;
  }

  private pathOf(host: HostState): string {
    return join(
      this.folder,
      (this.config.text('CACHE_PLUGIN_PREFIX') ?? '') + host.name.replaceAll('/', '_'),
    );
  }

  /** A file that is stale or damaged counts as absent. */
  load(host: HostState): void {
    const lifetimeMs = this.config.int('CACHE_PLUGIN_TIMEOUT') * 1000;
    const info = statOf(this.pathOf(host));
    if (!info || (lifetimeMs > 0 && Date.now() - info.mtimeMs > lifetimeMs)) return;
    try {
      const facts = this.format.parse(readText(this.pathOf(host)) ?? '');
      if (facts instanceof Dict) host.facts.add(facts);
    } catch (error) {
      if (!(error instanceof KedgeError)) throw error;
    }
  }

  store(host: HostState): void {
    if (isHostReadOnly()) return;
    mkdirSync(this.folder, { recursive: true });
    const facts = host.facts.all
      .entries()
      .filter(([name]) => typeof name !== 'string' || !sopsFactNames.has(name));
    writeDurably(this.pathOf(host), this.format.dump(new Dict(facts)));
  }

  forget(host: HostState): void {
    if (isHostReadOnly()) return;
    rmSync(this.pathOf(host), { force: true });
  }
}
