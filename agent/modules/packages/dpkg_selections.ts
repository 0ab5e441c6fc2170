import { defineModule } from '../kit/module.ts';
import { aptLock } from './support/apt/apt-get.ts';
import { DpkgStatus } from './support/apt/dpkg-status.ts';
import { commit } from './support/transaction.ts';

export default defineModule({
  name: 'dpkg_selections',
  summary: "Sets a package's selection in dpkg, as to put it on hold.",
  notes: [
    'dpkg keeps no selection for a package that it does not know: ' +
      'the task then warns, and is not `changed`.',
  ],
  testedWith: 'dpkg 1.21',
  options: {
    name: { type: 'str', required: true, doc: 'The package, perhaps with `:ARCHITECTURE`.' },
    selection: {
      type: 'str',
      required: true,
      choices: ['install', 'hold', 'deinstall', 'purge'],
      doc: 'What dpkg is to note for it. Nothing is installed or removed.',
    },
  },
  returns: { 'before, after': 'The selection as it was, and as it is.' },
  *plan({ name, selection }, task) {
    const status = new DpkgStatus();
    const found = status.find(name);
    if (!found) {
      task.warn(`Failed to find package '${name}' to perform selection '${selection}'.`);
      return { before: 'not present', after: 'not present' };
    }
    if (found.selection !== selection) {
      yield* commit(task, {
        argv: ['dpkg', '--set-selections'],
        input: `${found.name}:${found.architecture} ${selection}\n`,
        description: `select ${name} for ${selection}`,
        changes: [{ name, before: found.selection, after: selection }],
        lock: aptLock(60),
      });
    }
    return { before: found.selection, after: selection };
  },
});
