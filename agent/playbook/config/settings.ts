import type { Behaviour } from '../../values/behaviours.ts';

/** `pathspec` is split at colons and `pathlist` at commas. Paths are made absolute. */
export type SettingType = 'bool' | 'int' | 'text' | 'list' | 'path' | 'pathspec' | 'pathlist';

export interface Setting {
  readonly type: SettingType;
  /** In a path, {{HOME}} stands for the ANSIBLE_HOME setting. */
  readonly default?: string | number | boolean;
  /** Another default, for the versions that have a behaviour. */
  readonly later?: { readonly under: Behaviour; readonly default: string | boolean };
  /**
   * Its keys in ansible.cfg, as `key` for [defaults] or `section.key`, and its variables, less
   * ANSIBLE_. Blanks part them, and the last that is set wins. Unless given, both are its name less
   * DEFAULT_.
   */
  readonly ini?: string;
  readonly env?: string;
  readonly choices?: readonly string[];
}

const on: Setting = { type: 'bool', default: true };
const off: Setting = { type: 'bool', default: false };
const text = (value?: string): Setting => ({ type: 'text', default: value });
const int = (value?: number): Setting => ({ type: 'int', default: value });
const list = (value?: string): Setting => ({ type: 'list', default: value });
const path = (value?: string): Setting => ({ type: 'path', default: value });
const oneOf = (...choices: string[]): Setting => ({ ...text(choices[0]), choices });
const color = (key: string, value: string): Setting => ({ ...text(value), ini: `colors.${key}` });
const named = (setting: Setting, key: string): Setting => ({
  ...setting,
  ini: key,
  env: key.toUpperCase(),
});
const plugins = (folder: string, key = `${folder}_plugins`): Setting =>
  named(
    {
      type: 'pathspec',
      default: `{{HOME}}/plugins/${folder}:/usr/share/ansible/plugins/${folder}`,
    },
    key,
  );
const become = (setting: Setting, key: string): Setting => ({
  ...setting,
  ini: `privilege_escalation.${key}`,
});

const SEARCH = {
  ANSIBLE_HOME: named(path('~/.ansible'), 'home'),
  COLLECTIONS_PATHS: {
    type: 'pathspec',
    default: '{{HOME}}/collections:/usr/share/ansible/collections',
    ini: 'collections_paths collections_path',
    env: 'COLLECTIONS_PATHS COLLECTIONS_PATH',
  },
  COLLECTIONS_SCAN_SYS_PATH: on,
  DEFAULT_ACTION_PLUGIN_PATH: plugins('action'),
  DEFAULT_CALLBACK_PLUGIN_PATH: plugins('callback'),
  DEFAULT_FILTER_PLUGIN_PATH: plugins('filter'),
  DEFAULT_INVENTORY_PLUGIN_PATH: plugins('inventory'),
  DEFAULT_LOOKUP_PLUGIN_PATH: plugins('lookup'),
  DEFAULT_MODULE_PATH: plugins('modules', 'library'),
  DEFAULT_MODULE_UTILS_PATH: plugins('module_utils', 'module_utils'),
  DEFAULT_TEST_PLUGIN_PATH: plugins('test'),
  DEFAULT_VARS_PLUGIN_PATH: plugins('vars'),
  DEFAULT_ROLES_PATH: {
    type: 'pathspec',
    default: '{{HOME}}/roles:/usr/share/ansible/roles:/etc/ansible/roles',
  },
  GALAXY_IGNORE_CERTS: { ...off, ini: 'galaxy.ignore_certs', env: 'GALAXY_IGNORE' },
  GALAXY_SERVER: { ...text('https://galaxy.ansible.com'), ini: 'galaxy.server' },
  GALAXY_SERVER_LIST: { ...list(), ini: 'galaxy.server_list' },
  PLAYBOOK_DIR: path(),
  PLUGIN_FILTERS_CFG: { ...path(), env: '' },
} satisfies Record<string, Setting>;

const RUNNING = {
  ANY_ERRORS_FATAL: off,
  BECOME_ALLOW_SAME_USER: become(off, 'become_allow_same_user'),
  BECOME_PASSWORD_FILE: path(),
  DEFAULT_BECOME: become(off, 'become'),
  DEFAULT_BECOME_ASK_PASS: become(off, 'become_ask_pass'),
  DEFAULT_BECOME_EXE: become(text(), 'become_exe'),
  DEFAULT_BECOME_FLAGS: become(text(), 'become_flags'),
  DEFAULT_BECOME_METHOD: become(text('sudo'), 'become_method'),
  DEFAULT_BECOME_USER: become(text('root'), 'become_user'),
  DEFAULT_EXECUTABLE: text('/bin/sh'),
  DEFAULT_FORCE_HANDLERS: off,
  DEFAULT_FORKS: int(5),
  DEFAULT_MODULE_ARGS: text(),
  DEFAULT_MODULE_NAME: { ...text('command'), env: '' },
  DEFAULT_NO_LOG: off,
  DEFAULT_POLL_INTERVAL: int(15),
  DEFAULT_PRIVATE_KEY_FILE: path(),
  DEFAULT_REMOTE_PORT: int(),
  DEFAULT_REMOTE_USER: text(),
  DEFAULT_STRATEGY: text('linear'),
  DEFAULT_TIMEOUT: int(10),
  DEFAULT_TRANSPORT: text('ssh'),
  ENABLE_TASK_DEBUGGER: off,
  ERROR_ON_MISSING_HANDLER: on,
  INTERPRETER_PYTHON: { ...text('auto'), env: 'PYTHON_INTERPRETER' },
  INVALID_TASK_ATTRIBUTE_FAILED: on,
  RETRY_FILES_ENABLED: off,
  RETRY_FILES_SAVE_PATH: path(),
  STRING_CONVERSION_ACTION: oneOf('warn', 'error', 'ignore'),
  TAGS_RUN: { ...list(), ini: 'tags.run', env: 'RUN_TAGS' },
  TAGS_SKIP: { ...list(), ini: 'tags.skip', env: 'SKIP_TAGS' },
  TASK_TIMEOUT: int(0),
} satisfies Record<string, Setting>;

const FACTS = {
  CACHE_PLUGIN: { ...text('memory'), ini: 'fact_caching' },
  CACHE_PLUGIN_CONNECTION: { ...text(), ini: 'fact_caching_connection' },
  CACHE_PLUGIN_PREFIX: { ...text(), ini: 'fact_caching_prefix' },
  CACHE_PLUGIN_TIMEOUT: { ...int(86400), ini: 'fact_caching_timeout' },
  DEFAULT_FACT_PATH: text(),
  DEFAULT_GATHERING: oneOf('implicit', 'explicit', 'smart'),
  DEFAULT_GATHER_SUBSET: list(),
  DEFAULT_GATHER_TIMEOUT: int(),
  FACTS_MODULES: list('smart'),
  INJECT_FACTS_AS_VARS: { ...on, env: 'INJECT_FACT_VARS' },
} satisfies Record<string, Setting>;

const VARIABLES = {
  DEFAULT_ALLOW_UNSAFE_LOOKUPS: { ...off, env: '' },
  DEFAULT_HASH_BEHAVIOUR: oneOf('replace', 'merge'),
  DEFAULT_JINJA2_EXTENSIONS: list(),
  DEFAULT_JINJA2_NATIVE: { ...off, later: { under: 'nativeValues', default: true } },
  DEFAULT_MANAGED_STR: { ...text('Ansible managed'), ini: 'ansible_managed', env: '' },
  DEFAULT_NULL_REPRESENTATION: text(),
  DEFAULT_PRIVATE_ROLE_VARS: off,
  DEFAULT_UNDEFINED_VAR_BEHAVIOR: named(on, 'error_on_undefined_vars'),
  DUPLICATE_YAML_DICT_KEY: { ...oneOf('warn', 'error', 'ignore'), ini: 'duplicate_dict_key' },
  PLAYBOOK_VARS_ROOT: oneOf('top', 'bottom', 'all'),
  RUN_VARS_PLUGINS: oneOf('demand', 'start'),
  STRING_TYPE_FILTERS: {
    ...list('string,to_json,to_nice_json,to_yaml,to_nice_yaml,ppretty,json'),
    ini: 'jinja2.dont_type_filters',
  },
  VARIABLE_PLUGINS_ENABLED: {
    ...list('host_group_vars'),
    ini: 'vars_plugins_enabled',
    env: 'VARS_ENABLED',
  },
  VARIABLE_PRECEDENCE: named(
    list(
      'all_inventory,groups_inventory,all_plugins_inventory,all_plugins_play,' +
        'groups_plugins_inventory,groups_plugins_play',
    ),
    'precedence',
  ),
  YAML_FILENAME_EXTENSIONS: {
    ...list('.yml,.yaml,.json'),
    ini: 'yaml_valid_extensions',
    env: 'YAML_FILENAME_EXT',
  },
} satisfies Record<string, Setting>;

const INVENTORY = {
  DEFAULT_HOST_LIST: named({ type: 'pathlist', default: '/etc/ansible/hosts' }, 'inventory'),
  HOST_PATTERN_MISMATCH: {
    ...oneOf('warning', 'error', 'ignore'),
    ini: 'inventory.host_pattern_mismatch',
  },
  INVENTORY_ANY_UNPARSED_IS_FAILED: { ...off, ini: 'inventory.any_unparsed_is_failed' },
  INVENTORY_ENABLED: {
    ...list('host_list,script,auto,yaml,ini,toml'),
    ini: 'inventory.enable_plugins',
  },
  INVENTORY_EXPORT: { ...off, ini: 'inventory.export' },
  INVENTORY_IGNORE_EXTS: {
    ...list('.pyc,.pyo,.swp,.bak,~,.rpm,.md,.txt,.rst,.orig,.ini,.cfg,.retry'),
    later: {
      under: 'iniInventoryInFolder',
      default: '.pyc,.pyo,.swp,.bak,~,.rpm,.md,.txt,.rst,.orig,.cfg,.retry',
    },
    ini: 'inventory_ignore_extensions inventory.ignore_extensions',
    env: 'INVENTORY_IGNORE',
  },
  INVENTORY_IGNORE_PATTERNS: {
    ...list(),
    ini: 'inventory_ignore_patterns inventory.ignore_patterns',
    env: 'INVENTORY_IGNORE_REGEX',
  },
  INVENTORY_PLUGIN_EXTS: {
    ...list('.yaml,.yml,.json'),
    ini: 'yaml_valid_extensions inventory_plugin_yaml.yaml_valid_extensions',
    env: 'YAML_FILENAME_EXT INVENTORY_PLUGIN_EXTS',
  },
  INVENTORY_PLUGIN_SCRIPT_STDERR: { ...on, ini: 'inventory_plugin_script.always_show_stderr' },
  INVENTORY_UNPARSED_IS_FAILED: {
    ...off,
    ini: 'inventory.unparsed_is_failed',
    env: 'INVENTORY_UNPARSED_FAILED',
  },
  INVENTORY_UNPARSED_WARNING: { ...on, ini: 'inventory.inventory_unparsed_warning' },
  INVENTORY_USE_EXTRA_VARS: { ...off, ini: 'inventory_plugins.use_extra_vars' },
  LOCALHOST_WARNING: on,
  TRANSFORM_INVALID_GROUP_CHARS: {
    ...oneOf('never', 'always', 'ignore', 'silently'),
    ini: 'force_valid_group_names',
  },
} satisfies Record<string, Setting>;

const VAULT = {
  DEFAULT_ASK_VAULT_PASS: off,
  DEFAULT_VAULT_ENCRYPT_IDENTITY: text(),
  DEFAULT_VAULT_IDENTITY: text('default'),
  DEFAULT_VAULT_IDENTITY_LIST: list(),
  DEFAULT_VAULT_ID_MATCH: off,
  DEFAULT_VAULT_PASSWORD_FILE: path(),
  VAULT_ENCRYPT_SALT: text(),
} satisfies Record<string, Setting>;

const OUTPUT = {
  ACTION_WARNINGS: on,
  ANSIBLE_FORCE_COLOR: named(off, 'force_color'),
  ANSIBLE_NOCOLOR: named(off, 'nocolor'),
  CALLBACKS_ENABLED: {
    ...list(),
    ini: 'callback_whitelist callbacks_enabled',
    env: 'CALLBACK_WHITELIST CALLBACKS_ENABLED',
  },
  CALLBACK_FORMAT_PRETTY: { type: 'bool' },
  CALLBACK_RESULT_FORMAT: oneOf('json', 'yaml'),
  CHECK_MODE_MARKERS: off,
  COLOR_CHANGED: color('changed', 'yellow'),
  COLOR_DEBUG: color('debug', 'dark gray'),
  COLOR_DEPRECATE: color('deprecate', 'purple'),
  COLOR_DIFF_ADD: color('diff_add', 'green'),
  COLOR_DIFF_LINES: color('diff_lines', 'cyan'),
  COLOR_DIFF_REMOVE: color('diff_remove', 'red'),
  COLOR_ERROR: color('error', 'red'),
  COLOR_HIGHLIGHT: color('highlight', 'white'),
  COLOR_INCLUDED: color('included', 'cyan'),
  COLOR_OK: color('ok', 'green'),
  COLOR_SKIP: color('skip', 'cyan'),
  COLOR_UNREACHABLE: color('unreachable', 'bright red'),
  COLOR_VERBOSE: color('verbose', 'blue'),
  COLOR_WARN: color('warn', 'bright purple'),
  DEFAULT_LOG_PATH: path(),
  DEFAULT_STDOUT_CALLBACK: text('default'),
  DEFAULT_VERBOSITY: int(0),
  DEPRECATION_WARNINGS: on,
  DIFF_ALWAYS: { ...off, ini: 'diff.always' },
  DIFF_CONTEXT: { ...int(3), ini: 'diff.context' },
  DISPLAY_ARGS_TO_STDOUT: off,
  DISPLAY_FAILED_STDERR: off,
  DISPLAY_OK_HOSTS: on,
  DISPLAY_SKIPPED_HOSTS: on,
  MAX_FILE_SIZE_FOR_DIFF: named(int(104448), 'max_diff_size'),
  SHOW_CUSTOM_STATS: off,
  SHOW_PER_HOST_START: off,
  SHOW_TASK_PATH_ON_FAILURE: off,
  SYSTEM_WARNINGS: on,
  VERBOSE_TO_STDERR: off,
} satisfies Record<string, Setting>;

const urlOption = (setting: Setting, key: string): Setting => ({
  ...setting,
  ini: `url_lookup.${key}`,
});

const URL_LOOKUP = {
  LOOKUP_URL_AGENT: urlOption(text(), 'agent'),
  LOOKUP_URL_CA_PATH: urlOption(text(), 'ca_path'),
  LOOKUP_URL_CIPHERS: urlOption(list(), 'ciphers'),
  LOOKUP_URL_FOLLOW_REDIRECTS: urlOption(text(), 'follow_redirects'),
  LOOKUP_URL_FORCE: urlOption(off, 'force'),
  LOOKUP_URL_FORCE_BASIC_AUTH: urlOption(off, 'force_basic_auth'),
  LOOKUP_URL_TIMEOUT: urlOption(text(), 'timeout'),
  LOOKUP_URL_UNIX_SOCKET: urlOption(text(), 'unix_socket'),
  LOOKUP_URL_UNREDIR_HEADERS: urlOption(list(), 'unredirected_headers'),
  LOOKUP_URL_USE_GSSAPI: urlOption(off, 'use_gssapi'),
  LOOKUP_URL_USE_NETRC: urlOption(on, 'use_netrc'),
} satisfies Record<string, Setting>;

/** They change nothing in kedge, but playbooks read them with the `config` lookup. */
const READ_ONLY = {
  ALLOW_BROKEN_CONDITIONALS: off,
  ALLOW_EMBEDDED_TEMPLATES: on,
  DISPLAY_TRACEBACK: list('never'),
  EDITOR: text('vi'),
  LOG_VERBOSITY: int(),
  MODULE_STRICT_UTF8_RESPONSE: on,
  PAGER: text('less'),
  TARGET_LOG_INFO: text(),
  ANSIBLE_NOCOWS: named(off, 'nocows'),
  ANSIBLE_PIPELINING: {
    ...off,
    ini: 'pipelining connection.pipelining ssh_connection.pipelining',
    env: 'PIPELINING',
  },
  DEFAULT_ASK_PASS: off,
  DEFAULT_DEBUG: off,
  DEFAULT_KEEP_REMOTE_FILES: off,
  DEFAULT_LOCAL_TMP: { ...path('{{HOME}}/tmp'), env: 'LOCAL_TEMP' },
  DEFAULT_REMOTE_TMP: { ...text('~/.ansible/tmp'), env: 'REMOTE_TEMP REMOTE_TMP' },
  HOST_KEY_CHECKING: on,
} satisfies Record<string, Setting>;

/**
 * The settings that change what a run does or prints, by the names that `ansible-config` gives
 * them.
 */
export const SETTINGS: Readonly<Record<string, Setting>> = {
  ...SEARCH,
  ...RUNNING,
  ...FACTS,
  ...VARIABLES,
  ...INVENTORY,
  ...VAULT,
  ...OUTPUT,
  ...URL_LOOKUP,
  ...READ_ONLY,
};
