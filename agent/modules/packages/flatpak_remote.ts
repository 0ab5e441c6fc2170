import { ModuleFailure } from '../kit/failure.ts';
import { defineModule } from '../kit/module.ts';
import { Flatpak, FLATPAK_OPTIONS } from './support/flatpak.ts';

export default defineModule({
  name: 'flatpak_remote',
  collection: 'community.general',
  summary: 'Adds and removes the remotes of Flatpak.',
  notes: ['A remote that exists keeps its address.'],
  testedWith: 'Flatpak 1.14',
  options: {
    name: { type: 'str', required: true, doc: "The remote's name." },
    flatpakrepo_url: {
      type: 'str',
      doc: 'The address of its .flatpakrepo file. Needed to add it.',
    },
    state: {
      type: 'str',
      default: 'present',
      choices: ['absent', 'present'],
      doc: 'Whether it is configured.',
    },
    enabled: { type: 'bool', default: true, doc: 'Whether it is used.' },
    ...FLATPAK_OPTIONS,
  },
  returns: { 'command, rc, stdout, stderr': 'Of the last command that changed something.' },
  async *plan(options, task) {
    const { name, flatpakrepo_url: url, enabled } = options;
    const flatpak = new Flatpak(task, options);
    const row = (await flatpak.table('remotes', '--show-disabled', '--columns=name,options')).find(
      ([held]) => held === name,
    );
    if (options.state === 'absent') {
      if (row)
        yield* flatpak.change(['remote-delete', '--force', '--', name], [{ name, before: '' }]);
      return flatpak.lastRun;
    }
    if (!row && !url) throw new ModuleFailure('flatpakrepo_url is required to add a remote');
    if (!row) yield* flatpak.change(['remote-add', '--', name, url ?? ''], [{ name, after: '' }]);
    if (enabled === Boolean(row?.[1]?.split(',').includes('disabled'))) {
      const before = enabled ? 'disabled' : 'enabled';
      const after = enabled ? 'enabled' : 'disabled';
      yield* flatpak.change(
        ['remote-modify', enabled ? '--enable' : '--disable', '--', name],
        [{ name, before, after }],
      );
    }
    return flatpak.lastRun;
  },
});
