import { resolve } from 'node:path';
import { lstatOf, realPath } from '../../host/files.ts';
import { onLiveHost } from '../../host/overlay/current.ts';
import { runCommand } from '../kit/commands.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { MissingFailure } from '../kit/missing.ts';
import { defineModule } from '../kit/module.ts';
import { probeFailure } from '../kit/probe-failure.ts';
import type { Task } from '../kit/task.ts';
import {
  fitsInFile,
  formatCapabilities,
  withCapabilities,
  withoutCapabilities,
  type Capabilities,
} from './support/capability-sets.ts';

async function capabilitiesOf(task: Task, path: string): Promise<Capabilities> {
  const problem = `Unable to get capabilities of ${path}`;
  const info = lstatOf(path);
  if (!info) throw new MissingFailure(`${problem}: there is no such file`);
  if (info.isSymbolicLink())
    throw new ModuleFailure(`${problem}: it is a link to ${realPath(path)}`);
  if (!info.isFile()) throw new ModuleFailure(`${problem}: it is not a regular file`);
  // A file that a dry run has only planned will have none.
  if (!onLiveHost(() => lstatOf(path))) return new Map();
  const result = await task.probe(['getcap', '-n', path]);
  if (result.rc !== 0 || result.stderr !== '') throw probeFailure(problem, result);
  const text = result.stdout.slice(path.length);
  // Those are for the root of a user namespace, and give nothing here.
  return text.includes('[rootid=') ? new Map() : withCapabilities(new Map(), text);
}

export default defineModule({
  name: 'capabilities',
  collection: 'community.general',
  summary: 'Gives a program a Linux capability, or takes it away.',
  testedWith: "Debian's libcap",
  notes: [
    'Capabilities are compared by meaning, so `cap_net_raw+ep` and `cap_chown,cap_kill=pe` settle.',
    "A file's last capability can be removed. Ansible fails there.",
  ],
  options: {
    path: { type: 'str', required: true, aliases: ['key'], doc: 'The file. It cannot be a link.' },
    capability: {
      type: 'str',
      required: true,
      aliases: ['cap'],
      doc:
        'As setcap takes it: `cap_net_raw=ep`. `absent` needs only the name. ' +
        "The file's others stay.",
    },
    state: {
      type: 'str',
      default: 'present',
      choices: ['absent', 'present'],
      doc: 'Whether the file has it.',
    },
  },
  returns: { state: 'As given.', 'msg, stdout': 'After a change.' },
  async *plan({ path: given, capability, state }, task) {
    if (capability.trim() === '') throw new ModuleFailure("'capability' is empty");
    const path = resolve(given.trim());
    const old = await capabilitiesOf(task, path);
    const edit = state === 'present' ? withCapabilities : withoutCapabilities;
    const wanted = edit(old, capability);
    const before = formatCapabilities(old);
    const after = formatCapabilities(wanted);
    if (before === after) return { state };
    if (!fitsInFile(wanted)) {
      throw new ModuleFailure(
        `Unable to set capabilities of ${path} to '${after}': ` +
          "either none of a file's capabilities has the flag e, or all have it beside p or i",
      );
    }
    const reversal = {
      subject: `the capabilities of ${path}`,
      look: { argv: ['getcap', path] },
      commands: [{ argv: ['setcap', before || '-r', path] }],
    };
    const { stdout } = yield* runCommand(task, ['setcap', after || '-r', path], {
      description: `set the capabilities of ${path}`,
      difference: { before: `${before}\n`, after: `${after}\n` },
      undo: { reversals: [reversal] },
    });
    return { state, msg: 'capabilities changed', stdout };
  },
});
