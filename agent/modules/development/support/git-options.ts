import type { Options, OptionValues } from '../../kit/options.ts';

export const GIT_OPTIONS = {
  repo: {
    type: 'str',
    required: true,
    aliases: ['name'],
    doc: "The repository's address or path.",
  },
  dest: { type: 'path', doc: 'Where to check it out. Needed unless `clone` is false.' },
  version: {
    type: 'str',
    default: 'HEAD',
    doc: 'A branch, a tag or a commit. `HEAD` is the default branch.',
  },
  remote: { type: 'str', default: 'origin', doc: "The remote's name." },
  refspec: {
    type: 'str',
    doc: 'One more refspec to fetch, for a commit that no branch or tag leads to.',
  },
  clone: { type: 'bool', default: true, doc: 'With `false`, a missing checkout is not made.' },
  update: {
    type: 'bool',
    default: true,
    doc: 'With `false`, a checkout that exists is left as it is.',
  },
  force: {
    type: 'bool',
    default: false,
    doc: 'Discards local changes and commits, and untracked files in the way.',
  },
  depth: { type: 'int', doc: 'Fetches only so many commits of history.' },
  single_branch: { type: 'bool', default: false, doc: 'Fetches only the history of `version`.' },
  bare: { type: 'bool', default: false, doc: 'Makes a repository with no working tree.' },
  reference: { type: 'str', doc: 'A local repository to borrow objects from.' },
  separate_git_dir: {
    type: 'path',
    doc: 'Keeps the git directory here, apart from the working tree.',
  },
  recursive: { type: 'bool', default: true, doc: 'Checks out submodules too.' },
  track_submodules: {
    type: 'bool',
    default: false,
    doc: 'Submodules follow their branch, not the recorded commit.',
  },
  verify_commit: {
    type: 'bool',
    default: false,
    doc: 'Demands a good signature on the commit, or on an annotated tag.',
  },
  gpg_allowlist: {
    type: 'list',
    default: [],
    aliases: ['gpg_whitelist'],
    doc: 'The fingerprints that may sign.',
  },
  archive: { type: 'path', doc: 'Writes the tree to this .zip, .tar, .tar.gz or .tgz file.' },
  archive_prefix: { type: 'str', doc: 'Goes before each path in the archive.' },
  key_file: { type: 'path', doc: 'The SSH key to use.' },
  ssh_opts: { type: 'str', doc: 'More options for ssh.' },
  accept_hostkey: { type: 'bool', default: false, doc: 'Accepts any SSH host key.' },
  accept_newhostkey: {
    type: 'bool',
    default: false,
    doc: 'Accepts the key of a host that is not known yet.',
  },
  executable: { type: 'path', doc: 'The git program.' },
  umask: { type: 'mode', doc: 'The umask under which git runs.' },
} as const satisfies Options;

export type GitOptions = OptionValues<typeof GIT_OPTIONS>;
