import { readText } from '../../host/files.ts';
import { maskUrl } from '../../host/http/credentials.ts';
import { MissingFailure } from '../kit/missing.ts';
import { defineModule } from '../kit/module.ts';
import type { Task } from '../kit/task.ts';
import { stateIs } from '../kit/traits.ts';
import { downloadBytes } from '../network/support/download.ts';
import { flags, packageNames } from './support/arguments.ts';
import { Flatpak, FLATPAK_OPTIONS } from './support/flatpak.ts';

function isRefFile(name: string): boolean {
  return name.includes('://') || name.endsWith('.flatpakref');
}

/** Whether ID/ARCH/BRANCH is what a name means. A name may leave out any part but the id. */
function matchesRef(name: string, ref: string): boolean {
  const [held, wanted = []] = [ref, name].map((text) =>
    text
      .toLowerCase()
      .replace(/^(app|runtime)\//, '')
      .split('/'),
  );
  return wanted.every((part, at) => part === '' || part === held?.[at]);
}

async function findInstalled(task: Task, name: string, refs: string[]): Promise<string[]> {
  const matching = (id: string): string[] => refs.filter((ref) => matchesRef(id, ref));
  if (!isRefFile(name)) return matching(name);
  // Most such files are named after their application, which saves a download.
  const guessed = matching(name.replace(/^.*\//, '').replace(/\.flatpakref$/, '') || name);
  if (guessed.length > 0) return guessed;
  const text = name.includes('://') ? (await downloadBytes(task, name)).toString() : readText(name);
  const id = /^Name\s*=\s*(\S+)/m.exec(text ?? '')?.[1];
  if (id === undefined) throw new MissingFailure(`${maskUrl(name)} is not a flatpakref file`);
  return matching(id);
}

export default defineModule({
  name: 'flatpak',
  collection: 'community.general',
  summary: 'Installs and removes Flatpak applications and runtimes.',
  testedWith: 'Flatpak 1.14',
  options: {
    name: {
      type: 'list',
      required: true,
      doc: 'Ids, perhaps with `//BRANCH`, or the addresses of .flatpakref files.',
    },
    state: {
      type: 'str',
      default: 'present',
      choices: ['absent', 'present', 'latest'],
      doc: '`latest` also updates.',
    },
    remote: { type: 'str', default: 'flathub', doc: 'The remote to install from.' },
    no_dependencies: {
      type: 'bool',
      default: false,
      doc: 'Does not install the runtimes that they need.',
    },
    ...FLATPAK_OPTIONS,
  },
  returns: { 'command, rc, stdout, stderr': 'Of the last command that changed something.' },
  traits: { changesUnprompted: stateIs('latest') },
  async *plan(options, task) {
    const flatpak = new Flatpak(task, options);
    const refs = (await flatpak.table('list', '--all', '--columns=ref')).flat();
    const missing: string[] = [];
    const held: string[] = [];
    for (const name of packageNames(options.name)) {
      const found = await findInstalled(task, name, refs);
      if (found.length === 0) missing.push(name);
      held.push(...found);
    }
    if (options.state === 'absent') {
      yield* flatpak.change(
        ['uninstall', '--noninteractive', ...held],
        held.map((name) => ({ name, before: '' })),
      );
      return flatpak.lastRun;
    }
    const switches = ['--noninteractive', ...flags({ '--no-deps': options.no_dependencies })];
    const ids = missing.filter((name) => !isRefFile(name));
    yield* flatpak.change(
      ['install', ...switches, options.remote, ...ids],
      ids.map((name) => ({ name, after: '' })),
    );
    for (const name of missing.filter(isRefFile))
      yield* flatpak.change(['install', ...switches, '--from', name], [{ name, after: '' }]);
    if (options.state === 'latest' && held.length > 0) {
      const updates = (await flatpak.table('remote-ls', '--updates', '--columns=ref')).flat();
      const outdated = held.filter((ref) => updates.some((update) => matchesRef(ref, update)));
      yield* flatpak.change(
        ['update', ...switches, ...outdated],
        outdated.map((name) => ({ name, before: '', after: '(newest)' })),
      );
    }
    return flatpak.lastRun;
  },
});
