import { findGroup, localRows } from '../../host/accounts.ts';
import { likelyId, planGroup, planRow } from '../../host/overlay/accounts.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { defineModule, type SyncPlan } from '../kit/module.ts';
import type { Options, OptionValues } from '../kit/options.ts';
import { setColumns } from './support/account-file.ts';
import {
  AccountEditor,
  checkFields,
  chooseToolset,
  flagged,
  overriding,
  valued,
} from './support/tools.ts';

const OPTIONS = {
  name: { type: 'str', required: true, doc: "The group's name." },
  state: {
    type: 'str',
    default: 'present',
    choices: ['absent', 'present'],
    doc: 'Whether it should exist.',
  },
  gid: { type: 'int', doc: 'Its number.' },
  system: {
    type: 'bool',
    default: false,
    doc: "Give a new group a number from the system's range.",
  },
  non_unique: { type: 'bool', default: false, doc: 'Allow a `gid` that another group has.' },
  local: {
    type: 'bool',
    default: false,
    doc: "Look only in /etc/group, and use libuser's programs.",
  },
  force: {
    type: 'bool',
    default: false,
    doc: "Remove the group even if it is a user's primary group.",
  },
  gid_min: {
    type: 'int',
    doc: 'The lowest number for a new group, in place of GID_MIN in login.defs.',
  },
  gid_max: {
    type: 'int',
    doc: 'The highest number for a new group, in place of GID_MAX in login.defs.',
  },
} as const satisfies Options;

type GroupOptions = OptionValues<typeof OPTIONS>;

const PROGRAMS = {
  shadow: { add: 'groupadd', modify: 'groupmod', remove: 'groupdel' },
  libuser: { add: 'lgroupadd', modify: 'lgroupmod', remove: 'lgroupdel' },
  busybox: { add: 'addgroup', modify: undefined, remove: 'delgroup' },
};

function currentGid({ name, local }: GroupOptions): number | undefined {
  if (!local) return findGroup(name)?.gid;
  const row = localRows('group').find(([own]) => own === name);
  return row && Number(row[2]);
}

function checkSupport({ toolset }: AccountEditor, options: GroupOptions): void {
  if (toolset === 'shadow') return;
  const unsupported = (['force', 'gid_min', 'gid_max'] as const).find((name) => options[name]);
  const tools = toolset === 'libuser' ? 'local' : 'BusyBox';
  if (unsupported) throw new ModuleFailure(`'${unsupported}' can not be used with ${tools}`);
}

function* setGid(editor: AccountEditor, options: GroupOptions, old: number | undefined): SyncPlan {
  const { name, gid, non_unique, system } = options;
  const { task, toolset } = editor;
  const { add, modify } = PROGRAMS[toolset];
  // Only groupadd and groupmod check this themselves.
  const holder =
    toolset === 'shadow' || non_unique || gid === undefined ? undefined : findGroup(gid);
  if (holder) throw new ModuleFailure(`GID '${gid}' already exists with group '${holder.name}'`);
  const numbering = [...valued('-g', gid), ...flagged('-o', non_unique && toolset === 'shadow')];
  if (old === undefined) {
    const range = overriding({ GID_MIN: options.gid_min, GID_MAX: options.gid_max });
    const argv = [
      add,
      ...numbering,
      ...flagged(toolset === 'busybox' ? '-S' : '-r', system),
      ...range,
      name,
    ];
    yield* editor.run(argv, { description: `add the group ${name}` });
  } else if (modify === undefined) {
    yield* setColumns(task, 'group', name, { 2: gid });
  } else {
    const difference = { before: `gid: ${old}\n`, after: `gid: ${gid}\n` };
    yield* editor.run([modify, ...numbering, name], {
      description: `renumber the group ${name}`,
      difference,
    });
  }
  if (!task.checkMode) return;
  planGroup({
    name,
    gid: gid ?? options.gid_min ?? likelyId('group', system),
    members: findGroup(name)?.members ?? [],
  });
}

export default defineModule({
  name: 'group',
  summary: 'Adds, renumbers or removes a group.',
  testedWith: 'shadow-utils, libuser; a stand-in for BusyBox',
  options: OPTIONS,
  rules: { requiredIf: [['non_unique', true, ['gid']]] },
  returns: {
    'name, state': 'As given.',
    'gid, system': "The group's number and the `system` option, if the group exists.",
    'stdout, stderr': 'What the programs printed, if anything.',
  },
  *plan(options, task) {
    const { name, state, gid, system } = options;
    checkFields({ name });
    const editor = new AccountEditor(task, name, chooseToolset(task, options.local));
    checkSupport(editor, options);
    const old = currentGid(options);
    if (state === 'present' && (old === undefined || (gid ?? old) !== old))
      yield* setGid(editor, options, old);
    if (state === 'absent' && old !== undefined) {
      const argv = [PROGRAMS[editor.toolset].remove, ...flagged('-f', options.force), name];
      yield* editor.run(argv, { description: `remove the group ${name}` });
      planRow('group', name, null);
    }
    const now = currentGid(options);
    return { name, state, ...(now !== undefined && { gid: now, system }), ...editor.output() };
  },
});
