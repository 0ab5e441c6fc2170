import type { Options, OptionValues } from '../../kit/options.ts';

const ELSEWHERE = 'It has no effect on Linux.';

export const USER_OPTIONS = {
  name: { type: 'str', required: true, aliases: ['user'], doc: "The account's name." },
  state: {
    type: 'str',
    default: 'present',
    choices: ['absent', 'present'],
    doc: 'Whether it should exist.',
  },
  uid: { type: 'int', doc: 'Its number.' },
  non_unique: { type: 'bool', default: false, doc: 'Allow a `uid` that another account has.' },
  uid_min: {
    type: 'int',
    doc: 'The lowest number for a new account, in place of UID_MIN in login.defs.',
  },
  uid_max: {
    type: 'int',
    doc: 'The highest number for a new account, in place of UID_MAX in login.defs.',
  },
  system: {
    type: 'bool',
    default: false,
    doc: "Give a new account a number from the system's range.",
  },
  local: {
    type: 'bool',
    default: false,
    doc: "Look only in /etc/passwd, and use libuser's programs.",
  },
  group: { type: 'str', doc: 'Its primary group, by name or number.' },
  groups: {
    type: 'list',
    doc: 'Its other groups. Without `append` it leaves all that are not listed.',
  },
  append: { type: 'bool', default: false, doc: 'Keep the groups that it is in already.' },
  comment: { type: 'str', doc: 'Its description (GECOS).' },
  shell: { type: 'str', doc: 'Its login shell.' },
  seuser: { type: 'str', doc: 'The SELinux user of a new account.' },
  home: { type: 'path', doc: 'Its home directory.' },
  create_home: {
    type: 'bool',
    default: true,
    aliases: ['createhome'],
    doc: 'Make the home if it is missing.',
  },
  move_home: {
    type: 'bool',
    default: false,
    doc: 'When `home` changes, move the old directory there.',
  },
  skeleton: { type: 'str', doc: 'The directory that a new home is copied from.' },
  umask: {
    type: 'str',
    doc: "The mask for a new home's permissions, in place of UMASK in login.defs.",
  },
  password: { type: 'str', secret: true, doc: 'The hash of its password. `!` or `*` allows none.' },
  update_password: {
    type: 'str',
    default: 'always',
    choices: ['always', 'on_create'],
    doc: 'Whether `password` also applies to an account that exists.',
  },
  password_lock: { type: 'bool', doc: 'Lock or unlock the password. Keys still work.' },
  password_expire_min: { type: 'int', doc: 'The days before a password may be changed again.' },
  password_expire_max: { type: 'int', doc: 'The days that a password is valid.' },
  password_expire_warn: { type: 'int', doc: 'The days of warning before a password expires.' },
  password_expire_account_disable: {
    type: 'int',
    doc: 'The days from then until the account is disabled.',
  },
  expires: {
    type: 'float',
    doc: 'When the account ends, in seconds since 1970. A negative number means never.',
  },
  remove: {
    type: 'bool',
    default: false,
    doc: 'With `state: absent`, remove the home and the mail too.',
  },
  force: {
    type: 'bool',
    default: false,
    doc: 'Remove the account even while it is in use. With `generate_ssh_key`, replace the key.',
  },
  generate_ssh_key: { type: 'bool', default: false, doc: 'Make an SSH key pair if there is none.' },
  ssh_key_type: { type: 'str', default: 'rsa', doc: "The key's type, as ssh-keygen names it." },
  ssh_key_bits: { type: 'int', doc: "The key's size." },
  ssh_key_file: {
    type: 'path',
    doc: 'The private key, relative to the home. Default: .ssh/id_TYPE.',
  },
  ssh_key_comment: {
    type: 'str',
    doc: 'The key\'s comment. Default: "ansible-generated on HOSTNAME".',
  },
  ssh_key_passphrase: { type: 'str', secret: true, doc: "The key's passphrase." },
  hidden: { type: 'bool', doc: `For macOS. ${ELSEWHERE}` },
  login_class: { type: 'str', doc: `For BSD. ${ELSEWHERE}` },
  authorization: { type: 'str', doc: `For Solaris. ${ELSEWHERE}` },
  profile: { type: 'str', doc: `For Solaris. ${ELSEWHERE}` },
  role: { type: 'str', doc: `For Solaris. ${ELSEWHERE}` },
} as const satisfies Options;

export type UserOptions = OptionValues<typeof USER_OPTIONS>;
