import type { Options, OptionValues } from './options.ts';

const CONTEXT_NOTE =
  'of the SELinux context; `_default` takes it from the policy. No effect without SELinux.';

/** The options of every module that manages a path. */
export const FILE_OPTIONS = {
  mode: {
    type: 'mode',
    doc: 'Permissions, in octal (`"0644"`) or as chmod spells them (`u=rw,go=r`).',
  },
  owner: { type: 'str', doc: 'The owning user, by name or number.' },
  group: { type: 'str', doc: 'The owning group, by name or number.' },
  attributes: {
    type: 'str',
    aliases: ['attr'],
    doc: 'Flags as chattr takes them: `+i` adds, `-i` removes, and `i` or `=i` sets exactly those.',
  },
  seuser: { type: 'str', doc: `The user ${CONTEXT_NOTE}` },
  serole: { type: 'str', doc: `The role ${CONTEXT_NOTE}` },
  setype: { type: 'str', doc: `The type ${CONTEXT_NOTE}` },
  selevel: { type: 'str', doc: `The level ${CONTEXT_NOTE}` },
  unsafe_writes: {
    type: 'bool',
    doc:
      'Write in place where the file cannot be replaced in one step, as when it is a mount point. ' +
      'By default, as `ANSIBLE_UNSAFE_WRITES` says, or false.',
  },
} as const satisfies Options;

/** The options of a module that writes a file's content. */
export const WRITE_OPTIONS = {
  backup: {
    type: 'bool',
    default: false,
    doc: 'Keep the old file beside the new, with the time in its name.',
  },
  validate: {
    type: 'str',
    doc:
      'A command that must accept the new file before it is put in place. `%s` is its path. ' +
      'No shell reads it.',
  },
} as const satisfies Options;

/** What `fileFields` returns, for a module's `returns`. */
export const FILE_RETURNS = {
  'uid, owner, gid, group': 'Who owns the path, by number and by name.',
  mode: 'Its permissions, as octal text.',
  size: 'Its size in bytes.',
  state: '`file`, `directory`, `link`, `hard` or `absent`.',
};

/** How a path should be. A module's validated options can be passed as they are. */
export type FileOptions = Partial<OptionValues<typeof FILE_OPTIONS & typeof WRITE_OPTIONS>> & {
  /** Where the path is a symbolic link, work on what it leads to. True unless given. */
  follow?: boolean;
  /** Seconds since the epoch. */
  atime?: number;
  mtime?: number;
};

export function asksForAttributes(options: FileOptions): boolean {
  const { mode, owner, group, attributes, seuser, serole, setype, selevel, atime, mtime } = options;
  const asked = [mode, owner, group, attributes, seuser, serole, setype, selevel, atime, mtime];
  return asked.some((value) => value !== undefined);
}
