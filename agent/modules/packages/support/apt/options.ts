import type { Options, OptionValues } from '../../../kit/options.ts';

export const RETRY_OPTIONS = {
  update_cache_retries: {
    type: 'int',
    default: 5,
    doc: 'How many times to try an update of the package lists.',
  },
  update_cache_retry_max_delay: {
    type: 'int',
    default: 12,
    doc: 'The longest pause between two tries, in seconds.',
  },
} as const satisfies Options;

export const APT_OPTIONS = {
  name: {
    type: 'list',
    aliases: ['package', 'pkg'],
    doc:
      'Packages: `foo`, `foo:i386`, `foo=1.0` or `foo>=1.0`. ' +
      'Names and versions may hold wildcards.',
  },
  state: {
    type: 'str',
    default: 'present',
    choices: ['absent', 'build-dep', 'latest', 'present', 'fixed'],
    doc:
      '`build-dep` installs what a source package needs to be built. ' +
      '`fixed` mends broken dependencies.',
  },
  deb: {
    type: 'path',
    doc: 'The path or URL of a .deb file to install, or several with commas between.',
  },
  upgrade: {
    type: 'str',
    default: 'no',
    choices: ['dist', 'full', 'no', 'safe', 'yes'],
    doc:
      'Upgrades every package. `dist` and `full` may remove packages to do so; ' +
      '`safe` and `yes` never do.',
  },
  update_cache: {
    type: 'bool',
    aliases: ['update-cache'],
    doc: 'Updates the package lists first.',
  },
  cache_valid_time: {
    type: 'int',
    default: 0,
    doc: 'Updates the lists only if they are older than so many seconds.',
  },
  ...RETRY_OPTIONS,
  purge: { type: 'bool', default: false, doc: 'Removes configuration files with their package.' },
  autoremove: {
    type: 'bool',
    default: false,
    doc: 'Removes dependencies that nothing needs any more.',
  },
  autoclean: {
    type: 'bool',
    default: false,
    doc: 'Deletes downloaded packages that no source offers any more.',
  },
  clean: {
    type: 'bool',
    default: false,
    doc: 'Deletes all downloaded packages, before anything is installed.',
  },
  default_release: {
    type: 'str',
    aliases: ['default-release'],
    doc: 'The release to prefer, as `apt-get -t`.',
  },
  install_recommends: {
    type: 'bool',
    aliases: ['install-recommends'],
    doc: "Whether recommended packages come too. By default apt's own setting decides.",
  },
  only_upgrade: {
    type: 'bool',
    default: false,
    doc: 'Leaves out the packages that are not installed yet.',
  },
  fail_on_autoremove: {
    type: 'bool',
    default: false,
    doc: 'Fails where an installation would remove a package.',
  },
  allow_downgrade: {
    type: 'bool',
    default: false,
    aliases: ['allow-downgrade', 'allow_downgrades', 'allow-downgrades'],
    doc: 'Lets an older version replace the installed one.',
  },
  allow_change_held_packages: {
    type: 'bool',
    default: false,
    doc: 'Lets a package that is on hold change.',
  },
  allow_unauthenticated: {
    type: 'bool',
    default: false,
    aliases: ['allow-unauthenticated'],
    doc: 'Accepts packages that have no trusted signature.',
  },
  force: {
    type: 'bool',
    default: false,
    doc: "Overrides apt's safety checks, as `--force-yes` does.",
  },
  dpkg_options: {
    type: 'str',
    default: 'force-confdef,force-confold',
    doc: "dpkg's options, without their dashes and with commas between.",
  },
  policy_rc_d: {
    type: 'int',
    doc: 'What /usr/sbin/policy-rc.d answers meanwhile: 101 keeps services from starting.',
  },
  lock_timeout: {
    type: 'int',
    default: 60,
    doc: 'Seconds to wait for a lock that another process holds.',
  },
  force_apt_get: {
    type: 'bool',
    default: false,
    doc: 'No effect: apt-get is always the program used.',
  },
  auto_install_module_deps: {
    type: 'bool',
    default: true,
    doc: 'No effect: python3-apt is not needed.',
  },
} as const satisfies Options;

export type AptOptions = OptionValues<typeof APT_OPTIONS>;
