import { chmodSync } from 'node:fs';
import { diskScratchFolder, removeScratch } from '../../host/temporary.ts';
import { findModule } from '../../modules/find.ts';
import type { Controller } from '../../modules/kit/controller.ts';
import { ModuleFailure } from '../../modules/kit/failure.ts';
import { defineControllerModule, type Module } from '../../modules/kit/module.ts';
import type { Options } from '../../modules/kit/options.ts';
import type { PluginFile } from '../../playbook/plugins/plugin-paths.ts';
import type { PythonHelper, TaskRequest } from '../../python/helper.ts';
import { findAnsible, missingRequirement } from '../../python/installation.ts';
import { withoutMarks, type ActionServices } from '../../python/questions.ts';
import { truthy } from '../../values/compare.ts';
import { toDict, toList } from '../../values/convert.ts';
import { Dict } from '../../values/dict.ts';
import { oncePer } from '../../values/once.ts';
import { str, typeName } from '../../values/repr.ts';
import { asNativeCalls } from './action-arguments.ts';
import { newHelper, pluginName, servicesOf, type PluginHost } from './python.ts';
import { MODULE_ONLY, PLUGIN_COMMAND } from './reserved-names.ts';

/**
 * An action plugin has a helper to itself while it runs, since its modules may use other plugins.
 */
const idleHelpers = oncePer((_site: PluginHost): PythonHelper[] => []);

/** A plugin that takes the place of one of these gets the text after its name. */
const TAKES_COMMAND = /^(command|shell|raw|script)$/;
const COMMAND_OPTION: Options = { cmd: { type: 'str', doc: 'The command.' } };

function argumentsOf({ name }: PluginFile, args: Dict): Dict {
  if (!TAKES_COMMAND.test(name)) return args;
  return new Dict(
    args.entries().map(([key, value]) => [key === 'cmd' ? '_raw_params' : key, value]),
  );
}

function requestFor(
  site: PluginHost,
  file: PluginFile,
  controller: Controller,
  scratch: string,
): TaskRequest {
  const { searchPath } = controller.templar.scope;
  const roleName = controller.variable('role_name');
  const rolePath = controller.variable('role_path');
  return {
    ...file,
    name: pluginName(file),
    args: argumentsOf(file, controller.args),
    host: controller.hostName,
    role: roleName === undefined || rolePath === undefined ? null : [str(roleName), str(rolePath)],
    checkMode: controller.checkMode,
    diff: controller.variable('ansible_diff_mode') === true,
    isSecret: controller.isSecret,
    folder: searchPath.at(-1) ?? '.',
    searchPath,
    actionFolders: site.pluginPaths.folders('action'),
    scratch,
  };
}

function actionServices(site: PluginHost, controller: Controller): ActionServices {
  return {
    ...servicesOf(site, controller.templar),
    async runModule(written, given) {
      let result = new Dict();
      for (const { name, args } of findModule(written)
        ? asNativeCalls(written, given)
        : [{ name: written, args: given }]) {
        result = await controller.runModule(MODULE_ONLY + name, args);
        if (result.get('failed') === true) break;
      }
      return result;
    },
    async runCommand(args) {
      const result = await controller.runModule(PLUGIN_COMMAND, args);
      if (result.has('rc')) return result;
      throw new ModuleFailure(str(result.get('msg') ?? ''));
    },
  };
}

/**
 * Does what a result asks of the run, as Ansible's `add_host`, `group_by` and `debug` do through
 * theirs.
 */
function followResult(result: Dict, controller: Controller): void {
  const host = result.get('add_host');
  const group = result.get('add_group');
  if (host instanceof Dict) {
    const variables = host.get('host_vars');
    const groups = toList(host.get('groups')).map(str);
    controller.addHost(
      str(host.get('host_name') ?? ''),
      groups,
      variables instanceof Dict ? variables : new Dict(),
    );
  }
  if (typeof group === 'string')
    controller.addToGroup(group, toList(result.get('parent_groups') ?? 'all').map(str));
  if (truthy(result.get('_ansible_verbose_always') ?? false)) controller.showResult();
}

async function act(site: PluginHost, file: PluginFile, controller: Controller): Promise<Dict> {
  if (!findAnsible()) throw missingRequirement(`The action plugin '${file.name}'`, 'ansible-core');
  const helper = idleHelpers(site).pop() ?? newHelper(site);
  const scratch = diskScratchFolder();
  try {
    // The task's user may have to read a file that the plugin makes.
    chmodSync(scratch, 0o711);
    const request = requestFor(site, file, controller, scratch);
    const result = withoutMarks(
      await helper.runTask(request, actionServices(site, controller), controller.signal),
    );
    if (!(result instanceof Dict)) {
      throw new ModuleFailure(
        `The action plugin '${file.name}' gave a ${typeName(result)}, not a mapping`,
      );
    }
    followResult(result, controller);
    const code = result.get('rc') ?? 0;
    const shown = new Dict(result.entries().filter(([key]) => !str(key).startsWith('_ansible_')));
    return code === 0 || code === '0' ? shown : toDict({ failed: true }).update(shown);
  } finally {
    removeScratch(scratch);
    idleHelpers(site).push(helper);
  }
}

/** A Python action plugin, as a module that hands over to others. */
export function actionModule(site: PluginHost, file: PluginFile): Module {
  const module = defineControllerModule<Options>({
    name: file.name,
    summary: `The action plugin at ${file.path}.`,
    options: TAKES_COMMAND.test(file.name) ? COMMAND_OPTION : {},
    freeForm: TAKES_COMMAND.test(file.name) ? 'cmd' : undefined,
    openOptions: true,
    refusesAsync: true,
    act: (_options, controller) => act(site, file, controller),
  });
  return { ...module, collection: file.qualified?.split('.').slice(1, 3).join('.') };
}
