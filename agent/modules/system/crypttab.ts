import { ModuleFailure } from '../kit/failure.ts';
import { ensureParent, fileFields } from '../kit/files.ts';
import { defineModule } from '../kit/module.ts';
import type { Options, OptionValues } from '../kit/options.ts';
import {
  editEntry,
  formatEntry,
  isEntryOf,
  splitOptions,
  withOptions,
  withoutOptions,
  type CrypttabEntry,
} from './support/crypttab-lines.ts';
import { editLines, linesOf } from './support/lines.ts';

const OPTIONS = {
  name: { type: 'str', required: true, doc: 'The mapped device, with or without `/dev/mapper/`.' },
  state: {
    type: 'str',
    required: true,
    choices: ['absent', 'opts_absent', 'opts_present', 'present'],
    doc:
      '`present` sets the fields that are given. ' +
      '`opts_present` and `opts_absent` keep the other options.',
  },
  backing_device: { type: 'str', doc: 'The encrypted device or file, or `UUID=...`.' },
  password: { type: 'path', doc: 'The key file. `none` or `-` asks at boot.' },
  opts: { type: 'str', doc: 'Options with commas between, as crypttab(5) has them.' },
  path: { type: 'path', default: '/etc/crypttab', doc: 'The table.' },
} as const satisfies Options;

type Wanted = OptionValues<typeof OPTIONS>;

const MESSAGES = {
  absent: 'removed line',
  present: 'updated line',
  opts_present: 'updated options',
  opts_absent: 'removed options',
};

function check({ name, state, backing_device, password, opts }: Wanted): void {
  if (state !== 'absent' && (backing_device ?? password ?? opts) === undefined) {
    throw new ModuleFailure("expected one or more of 'backing_device', 'password' or 'opts'");
  }
  if (state.startsWith('opts') && (backing_device ?? password) !== undefined) {
    throw new ModuleFailure(`cannot update 'backing_device' or 'password' when state=${state}`);
  }
  for (const [option, value] of Object.entries({ name, backing_device, password, opts })) {
    if (value === undefined) continue;
    if (!/^\S+$/.test(value)) {
      throw new ModuleFailure(`invalid '${option}': contains white space or is empty`);
    }
    if (value.startsWith('#')) throw new ModuleFailure(`invalid '${option}': # starts a comment`);
  }
}

function edited(entry: CrypttabEntry, wanted: Wanted): CrypttabEntry {
  const given = splitOptions(wanted.opts);
  if (wanted.state === 'opts_absent') {
    return { ...entry, options: withoutOptions(entry.options, given) };
  }
  const device = wanted.backing_device ?? entry.device;
  if (device === undefined) throw new ModuleFailure("'backing_device' required to add a new entry");
  if (wanted.state === 'opts_present') {
    return { ...entry, options: withOptions(entry.options, given) };
  }
  const options = wanted.opts === undefined ? entry.options : given;
  return { name: entry.name, device, password: wanted.password ?? entry.password, options };
}

export default defineModule({
  name: 'crypttab',
  collection: 'community.general',
  summary: 'Keeps the entry of an encrypted device in /etc/crypttab.',
  notes: [
    'Other lines stay exactly as they are. So do options that the task does not name, ' +
      'also one that is repeated or has `=` in its value.',
    'A missing table is made only to add an entry.',
  ],
  options: OPTIONS,
  returns: { 'name, backing_device, password, opts, path': 'As given.', msg: 'What was done.' },
  *plan(wanted, task) {
    const { path, state } = wanted;
    const name = wanted.name.replace(/^\/dev\/mapper\//, '');
    check({ ...wanted, name });
    const isOwn = (line: string): boolean => isEntryOf(line, name);
    const adds = state.endsWith('present') && !linesOf(path).some(isOwn);
    const added = adds ? formatEntry(edited({ name, options: [] }, wanted)) : undefined;
    if (adds) yield* ensureParent(task, path);
    yield* editLines(task, path, (lines) => {
      if (added !== undefined) return [...lines, added];
      if (state === 'absent') return lines.filter((line) => !isOwn(line));
      const edit = (entry: CrypttabEntry): CrypttabEntry => edited(entry, wanted);
      return lines.map((line) => (isOwn(line) ? editEntry(line, edit) : line));
    });
    const { backing_device = null, password = null, opts = null } = wanted;
    const given = { name: wanted.name, backing_device, password, opts, path, state };
    return { ...given, ...fileFields(path), msg: adds ? 'added line' : MESSAGES[state] };
  },
});
