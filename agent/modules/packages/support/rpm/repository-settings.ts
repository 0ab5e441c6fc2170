import type { Options } from '../../../kit/options.ts';

/**
 * The options of `yum_repository` that become settings of the same name. One that is not given is
 * not written.
 */
export const REPOSITORY_SETTINGS = {
  async: { type: 'bool', doc: 'Downloads in parallel.' },
  bandwidth: { type: 'str', doc: 'The bytes a second that a `throttle` in per cent refers to.' },
  baseurl: { type: 'list', doc: 'The addresses of the folder that holds `repodata`.' },
  cost: { type: 'str', doc: 'Its cost beside other repositories.' },
  countme: { type: 'bool', doc: 'Lets the mirror count this host once a week.' },
  deltarpm_metadata_percentage: {
    type: 'str',
    doc: 'The relative size above which delta metadata is not fetched.',
  },
  deltarpm_percentage: { type: 'str', doc: 'The relative size above which a delta is not used.' },
  enabled: { type: 'bool', doc: 'Whether the repository is used.' },
  enablegroups: { type: 'bool', doc: 'Whether its package groups are used.' },
  exclude: { type: 'list', aliases: ['excludepkgs'], doc: 'Packages not to take from it.' },
  failovermethod: {
    type: 'str',
    choices: ['roundrobin', 'priority'],
    doc: 'The order in which addresses are tried.',
  },
  gpgcakey: { type: 'str', doc: 'The address of the key that signs its keys.' },
  gpgcheck: { type: 'bool', doc: "Checks packages' signatures." },
  gpgkey: { type: 'list', doc: 'The addresses of its keys.' },
  http_caching: {
    type: 'str',
    choices: ['all', 'packages', 'none'],
    doc: 'What proxies may cache.',
  },
  include: { type: 'str', doc: 'Another configuration file to read.' },
  includepkgs: { type: 'list', doc: 'The only packages to take from it.' },
  ip_resolve: {
    type: 'str',
    choices: ['4', '6', 'IPv4', 'IPv6', 'whatever'],
    doc: 'The address family to use.',
  },
  keepalive: { type: 'bool', doc: 'Keeps connections open.' },
  keepcache: { type: 'str', choices: ['0', '1'], doc: 'Keeps packages after they are installed.' },
  metadata_expire: { type: 'str', doc: 'Seconds for which metadata is fresh.' },
  metadata_expire_filter: {
    type: 'str',
    choices: ['never', 'read-only:past', 'read-only:present', 'read-only:future'],
    doc: 'The commands that may use stale metadata.',
  },
  metalink: { type: 'str', doc: 'The address of a metalink file.' },
  mirrorlist: { type: 'str', doc: 'The address of a list of mirrors.' },
  mirrorlist_expire: { type: 'str', doc: 'Seconds for which that list is fresh.' },
  module_hotfixes: {
    type: 'bool',
    doc: 'Offers its packages even where a module would hide them.',
  },
  password: { type: 'str', secret: true, doc: 'The password for Basic authentication.' },
  priority: { type: 'str', doc: 'Its rank, from 1 (first) to 99.' },
  protect: { type: 'bool', doc: 'Keeps other repositories from updating its packages.' },
  proxy: { type: 'str', doc: "A proxy's address, or `_none_`." },
  proxy_password: { type: 'str', secret: true, doc: 'The password for the proxy.' },
  proxy_username: { type: 'str', doc: 'The user for the proxy.' },
  repo_gpgcheck: { type: 'bool', doc: "Checks the metadata's signature." },
  retries: { type: 'str', doc: 'How often a download is tried.' },
  s3_enabled: { type: 'bool', doc: 'Turns the S3 plugin on for it.' },
  skip_if_unavailable: { type: 'bool', doc: 'Goes on without it when it cannot be reached.' },
  ssl_check_cert_permissions: {
    type: 'bool',
    doc: 'Skips it when its certificates cannot be read.',
  },
  sslcacert: { type: 'str', aliases: ['ca_cert'], doc: 'The authorities to trust.' },
  sslclientcert: { type: 'str', aliases: ['client_cert'], doc: 'The client certificate.' },
  sslclientkey: { type: 'str', aliases: ['client_key'], doc: "That certificate's key." },
  sslverify: { type: 'bool', aliases: ['validate_certs'], doc: "Checks the server's certificate." },
  throttle: { type: 'str', doc: 'A limit on the rate of downloads.' },
  timeout: { type: 'str', doc: 'Seconds to wait for a connection.' },
  ui_repoid_vars: { type: 'str', doc: 'Variables to show after its id.' },
  username: { type: 'str', doc: 'The user for Basic authentication.' },
} as const satisfies Options;
