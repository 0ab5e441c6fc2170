// What a site's ansible.cfg and its folders of plugins ask of kedge.
import { dirname } from 'node:path';
import { FactCache } from '../engine/fact-cache.ts';
import { isKnownStrategy } from '../engine/flow/sections.ts';
import { automaticPlugins } from '../engine/plugins/automatic.ts';
import { findVarsPlugin } from '../engine/plugins/vars-plugins.ts';
import { isInside } from '../host/files.ts';
import { isOwnVarsPlugin } from '../playbook/inventory/variable-files.ts';
import type { Position } from '../values/errors.ts';
import type { Inspection } from './inspection.ts';
import { checkBecomeMethod } from './keywords.ts';
import { shownPath } from './layout.ts';

function checkVarsPlugins({ site, findings, repository }: Inspection, position: Position): void {
  for (const { path } of automaticPlugins(site.pluginPaths, 'vars').filter((file) =>
    isInside(file.path, repository.root),
  )) {
    findings.add('python', 'a vars plugin needs ansible-core on the host before each run', {
      file: path,
      line: 1,
    });
  }
  for (const name of site.config
    .list('VARIABLE_PLUGINS_ENABLED')
    .filter((each) => !isOwnVarsPlugin(each))) {
    if (name.includes('.') || findVarsPlugin(site.pluginPaths, name)) {
      findings.add(
        'python',
        `the vars plugin '${name}' needs ansible-core on the host before each run`,
        position,
      );
    } else findings.add('unsupported', `there is no vars plugin named '${name}'`, position);
  }
}

export function checkConfiguration(inspection: Inspection): void {
  const { site, findings, repository, home } = inspection;
  const { config, pluginPaths } = site;
  const file = config.file ?? home;
  const at = (name: string): Position => config.given(name)?.position ?? { file };
  for (const warning of config.warnings) {
    const [place = '', line] = / \(\S+:(\d+)\)/.exec(warning) ?? [];
    findings.add('warning', warning.replace(place, ''), {
      file,
      line: line === undefined ? undefined : Number(line),
    });
  }
  if (home !== repository.root && dirname(file) === home) {
    const folder = shownPath(home, repository.root);
    const hint =
      `Run 'kedge apply' in ${folder}. ` +
      `For a pull, which runs at the top, set ANSIBLE_CONFIG=${folder}/ansible.cfg.`;
    findings.add('warning', `this is read only by a run in ${folder}`, { file }, hint);
  }
  if (config.text('CACHE_PLUGIN')?.split('.').at(-1) !== 'memory') {
    findings.attempt(at('CACHE_PLUGIN'), () => new FactCache(config), 'unsupported');
  }
  const strategy = config.text('DEFAULT_STRATEGY') ?? 'linear';
  const method = config.text('DEFAULT_BECOME_METHOD') ?? 'sudo';
  if (!isKnownStrategy(strategy))
    findings.add('unsupported', `the strategy '${strategy}' is a plugin`, at('DEFAULT_STRATEGY'));
  checkBecomeMethod(inspection, method, at('DEFAULT_BECOME_METHOD'));
  checkVarsPlugins(inspection, at('VARIABLE_PLUGINS_ENABLED'));
  for (const { path } of automaticPlugins(pluginPaths, 'callback').filter((each) =>
    isInside(each.path, repository.root),
  )) {
    findings.add('warning', 'a callback plugin is not run', { file: path, line: 1 });
  }
}
