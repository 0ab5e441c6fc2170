import type { Options, OptionValues } from '../../../kit/options.ts';
import { VALIDATE_CERTS } from '../../../network/support/url-options.ts';

export const DNF_OPTIONS = {
  name: {
    type: 'list',
    aliases: ['pkg'],
    doc:
      'Packages: `foo`, `foo-1.0`, `foo >= 1.0`, a capability, `@group`, ' +
      'or the path or URL of an .rpm file.',
  },
  state: {
    type: 'str',
    choices: ['absent', 'present', 'installed', 'removed', 'latest'],
    doc:
      'Default: `present`, or `absent` with `autoremove`. ' +
      '`latest` with the name `*` upgrades everything.',
  },
  list: {
    type: 'str',
    doc: 'Lists `installed`, `updates`, `available`, `repos`, or the versions of a package.',
  },
  autoremove: {
    type: 'bool',
    default: false,
    doc: 'Removes dependencies that nothing needs any more.',
  },
  allow_downgrade: {
    type: 'bool',
    default: false,
    doc: 'Lets a named older version replace the installed one.',
  },
  allowerasing: {
    type: 'bool',
    default: false,
    doc: 'Lets packages be removed to resolve a conflict.',
  },
  update_only: {
    type: 'bool',
    default: false,
    doc: 'With `latest`, leaves out what is not installed yet.',
  },
  security: { type: 'bool', default: false, doc: 'With `latest`, takes only security updates.' },
  bugfix: { type: 'bool', default: false, doc: 'With `latest`, takes only bug fixes.' },
  best: { type: 'bool', doc: 'Fails unless the newest version can be installed.' },
  nobest: { type: 'bool', doc: 'The opposite of `best`.' },
  skip_broken: {
    type: 'bool',
    default: false,
    doc: 'Leaves out packages that are missing or cannot be installed.',
  },
  install_weak_deps: { type: 'bool', default: true, doc: 'Installs recommended packages too.' },
  exclude: { type: 'list', default: [], doc: 'Packages to leave alone.' },
  disable_excludes: {
    type: 'str',
    doc: "Ignores the configuration's excludes: `all`, `main` or a repository's.",
  },
  enablerepo: { type: 'list', default: [], doc: 'Repositories to use for this task.' },
  disablerepo: { type: 'list', default: [], doc: 'Repositories not to use for this task.' },
  enable_plugin: { type: 'list', default: [], doc: 'Plugins to use for this task.' },
  disable_plugin: { type: 'list', default: [], doc: 'Plugins not to use for this task.' },
  disable_gpg_check: {
    type: 'bool',
    default: false,
    doc: "Does not check packages' signatures, not even a file's.",
  },
  sslverify: {
    type: 'bool',
    default: true,
    doc: "With `false`, repositories' certificates are not checked.",
  },
  ...VALIDATE_CERTS,
  update_cache: {
    type: 'bool',
    default: false,
    aliases: ['expire-cache'],
    doc: 'Refreshes the metadata first.',
  },
  cacheonly: { type: 'bool', default: false, doc: 'Works from the cache alone.' },
  download_only: {
    type: 'bool',
    default: false,
    doc: 'Downloads the packages without installing them.',
  },
  download_dir: { type: 'str', doc: 'Where `download_only` puts them.' },
  conf_file: { type: 'str', doc: 'Another configuration file.' },
  installroot: { type: 'str', default: '/', doc: 'The root to install into.' },
  releasever: { type: 'str', doc: 'The release to take packages from.' },
  lock_timeout: {
    type: 'int',
    default: 30,
    doc: 'Seconds to wait for a lock that another process holds.',
  },
  use_backend: {
    type: 'str',
    default: 'auto',
    choices: ['auto', 'yum', 'yum4', 'dnf', 'dnf4', 'dnf5'],
    doc: 'The program to prefer, where the host has several.',
  },
  install_repoquery: { type: 'bool', default: true, doc: 'No effect: it is never installed.' },
  auto_install_module_deps: {
    type: 'bool',
    default: true,
    doc: 'No effect: no Python library is needed.',
  },
} as const satisfies Options;

export type DnfOptions = OptionValues<typeof DNF_OPTIONS>;
