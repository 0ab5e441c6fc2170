import type { Options, OptionValues } from '../../../kit/options.ts';
import { CONNECTION_OPTIONS } from './client.ts';

export const USER_OPTIONS = {
  name: {
    type: 'str',
    required: true,
    aliases: ['user'],
    doc: 'The user. An empty name is the anonymous one.',
  },
  host: { type: 'str', default: 'localhost', doc: 'Where the user connects from.' },
  host_all: {
    type: 'bool',
    default: false,
    doc: 'Applies to every account that has this name. None is made.',
  },
  state: {
    type: 'str',
    default: 'present',
    choices: ['absent', 'present'],
    doc: 'Whether the account exists.',
  },
  password: { type: 'str', secret: true, doc: 'Its password, for `mysql_native_password`.' },
  encrypted: { type: 'bool', default: false, doc: '`password` is a hash already.' },
  update_password: {
    type: 'str',
    default: 'always',
    choices: ['always', 'on_create', 'on_new_username'],
    doc:
      'When the password or plugin is set. ' +
      "With `on_new_username`, a new account copies its namesakes'.",
  },
  plugin: { type: 'str', doc: 'Its authentication plugin.' },
  plugin_hash_string: { type: 'str', secret: true, doc: 'What the plugin stores.' },
  plugin_auth_string: {
    type: 'str',
    secret: true,
    doc: "The plugin's password, or for PAM its service.",
  },
  salt: {
    type: 'str',
    doc: 'A salt for `plugin_auth_string`.',
    refused: 'give the hash as plugin_hash_string',
  },
  priv: {
    type: 'raw',
    doc: 'Its privileges: `db.*:SELECT,INSERT/other.table:ALL,GRANT`, or a dict of the same.',
  },
  append_privs: {
    type: 'bool',
    default: false,
    doc: 'Keeps the privileges that `priv` does not name.',
  },
  subtract_privs: { type: 'bool', default: false, doc: 'Revokes those that it names.' },
  column_case_sensitive: {
    type: 'bool',
    doc: 'No effect: the server knows no case in the names of columns.',
  },
  tls_requires: {
    type: 'dict',
    doc: 'What its connections need: `SSL`, `X509`, or `CIPHER`, `ISSUER` and `SUBJECT`.',
  },
  resource_limits: {
    type: 'dict',
    doc: 'Limits such as `MAX_QUERIES_PER_HOUR` and `MAX_USER_CONNECTIONS`.',
  },
  password_expire: {
    type: 'str',
    choices: ['now', 'never', 'default', 'interval'],
    doc: 'When its password runs out.',
  },
  password_expire_interval: { type: 'int', doc: 'Days, for `interval`.' },
  locked: { type: 'bool', doc: 'Whether the account is locked.' },
  attributes: {
    type: 'dict',
    doc: "MySQL 8's user attributes.",
    refused: 'it does not manage user attributes',
  },
  session_vars: { type: 'dict', doc: 'Variables to set for the session that makes the changes.' },
  force_context: {
    type: 'bool',
    default: false,
    doc: 'Makes the changes in the database `mysql`, for replication filters.',
  },
  ...CONNECTION_OPTIONS,
} as const satisfies Options;

export type UserOptions = OptionValues<typeof USER_OPTIONS>;
