import type { Option, Options, OptionValues } from '../../../kit/options.ts';
import { API_OPTIONS } from '../docker/connection.ts';

const DEVICE = { type: 'str', required: true, doc: 'The device.' } as const;
const BYTE_RATES = {
  type: 'list',
  elements: 'dict',
  options: {
    path: DEVICE,
    rate: { type: 'str', required: true, doc: 'Bytes a second, such as `20M`.' },
  },
  doc: 'Limits for block devices.',
} as const satisfies Option;
const OPERATION_RATES = {
  ...BYTE_RATES,
  options: { path: DEVICE, rate: { type: 'int', required: true, doc: 'Operations a second.' } },
} as const satisfies Option;

/** What the module does. */
const BEHAVIOUR = {
  name: {
    type: 'str',
    required: true,
    doc: 'The container: its name, or at least 12 digits of its id.',
  },
  state: {
    type: 'str',
    default: 'started',
    choices: ['absent', 'present', 'healthy', 'stopped', 'started'],
    doc:
      '`present` neither starts nor stops it. ' +
      '`healthy` is `started`, and waits for its health check.',
  },
  image: { type: 'str', doc: "Its image, by name or id. By default, the existing container's." },
  pull: {
    type: 'raw',
    default: 'missing',
    doc: 'When to pull the image: `never`, `missing` (`false`) or `always` (`true`).',
  },
  pull_check_mode_behavior: {
    type: 'str',
    default: 'image_not_present',
    choices: ['image_not_present', 'always'],
    doc: 'When check mode counts a pull as a change.',
  },
  platform: { type: 'str', doc: "The image's platform, such as `linux/arm64`." },
  comparisons: {
    type: 'dict',
    doc:
      'For an option, or `*` for all: `strict`, `ignore`, or `allow_more_present`. The last is the default for ' +
      'dicts and for lists whose order does not count, and `ignore` for `stop_timeout`.',
  },
  image_comparison: {
    type: 'str',
    default: 'desired-image',
    choices: ['desired-image', 'current-image'],
    doc:
      'Whose variables, labels, ports and volumes it is expected to have, ' +
      'beside those of the task.',
  },
  image_name_mismatch: {
    type: 'str',
    default: 'recreate',
    choices: ['recreate', 'ignore'],
    doc: 'What to do if it has the same image under another name.',
  },
  image_label_mismatch: {
    type: 'str',
    default: 'ignore',
    choices: ['ignore', 'fail'],
    doc: 'With strict `labels`, what to do if the image has some that the task lacks.',
  },
  ignore_image: {
    type: 'bool',
    default: false,
    doc: 'The older form of `comparisons: {image: ignore}`.',
  },
  purge_networks: {
    type: 'bool',
    default: false,
    doc: 'The older form of `comparisons: {networks: strict}`.',
  },
  container_default_behavior: {
    type: 'str',
    default: 'no_defaults',
    choices: ['compatibility', 'no_defaults'],
    doc:
      'With `compatibility`, `memory` and the switches of old releases are compared even if they ' +
      'are not given.',
  },
  command_handling: {
    type: 'str',
    default: 'correct',
    choices: ['compatibility', 'correct'],
    doc: 'With `compatibility`, the words of `command` and `entrypoint` are joined and split again.',
  },
  recreate: { type: 'bool', default: false, doc: 'Makes it again on every run.' },
  restart: { type: 'bool', default: false, doc: 'Restarts it on every run.' },
  paused: { type: 'bool', doc: 'Whether its processes are frozen.' },
  detach: { type: 'bool', doc: 'With `false`, waits for it to end, and fails if it does.' },
  cleanup: { type: 'bool', default: false, doc: 'Removes it after that.' },
  output_logs: { type: 'bool', default: false, doc: 'Gives its output as `stdout` too.' },
  force_kill: {
    type: 'bool',
    default: false,
    aliases: ['forcekill'],
    doc: 'Kills it where it would be stopped.',
  },
  kill_signal: { type: 'str', doc: 'The signal for that.' },
  keep_volumes: {
    type: 'bool',
    default: true,
    doc: 'Keeps its nameless volumes when it is removed.',
  },
  removal_wait_timeout: { type: 'float', doc: 'Seconds to wait for a removal that is under way.' },
  healthy_wait_timeout: {
    type: 'float',
    default: 300,
    doc: 'Seconds to wait for health; 0 for no limit.',
  },
} as const satisfies Options;

const PROCESS = {
  command: { type: 'raw', doc: 'A list, or text that is split as a shell would.' },
  entrypoint: { type: 'list', doc: "In place of the image's." },
  env: { type: 'dict', doc: 'Its variables.' },
  env_file: { type: 'path', doc: 'A file of more, as NAME=value. `env` wins.' },
  labels: { type: 'dict', doc: 'Its labels.' },
  user: { type: 'str', doc: '`user` or `user:group`, by name or number.' },
  groups: { type: 'list', doc: 'More groups.' },
  working_dir: { type: 'str', doc: 'The folder that it starts in.' },
  interactive: { type: 'bool', doc: 'Keeps its input open.' },
  tty: { type: 'bool', doc: 'Gives it a terminal.' },
  init: { type: 'bool', doc: 'Runs an init as its first process.' },
  auto_remove: { type: 'bool', doc: 'The daemon removes it when it ends.' },
  restart_policy: {
    type: 'str',
    choices: ['no', 'on-failure', 'always', 'unless-stopped'],
    doc: 'When it restarts.',
  },
  restart_retries: { type: 'int', doc: 'How often, for `on-failure`.' },
  stop_signal: { type: 'str', doc: 'The signal that stops it.' },
  stop_timeout: { type: 'int', doc: 'Seconds until it is killed after that.' },
  log_driver: { type: 'str', doc: 'Where its output goes.' },
  log_options: {
    type: 'dict',
    aliases: ['log_opt'],
    doc: "That driver's settings. Without `log_driver`, only a warning.",
  },
  runtime: { type: 'str', doc: 'Such as `runc`.' },
  healthcheck: {
    type: 'dict',
    doc: 'Its health check. Times are written as `1m30s`.',
    options: {
      test: {
        type: 'raw',
        doc: 'A shell command, or a list that starts with `CMD`, `CMD-SHELL` or `NONE`.',
      },
      test_cli_compatible: {
        type: 'bool',
        default: false,
        doc: "Without `test`, keeps the image's, and not none.",
      },
      interval: { type: 'str', doc: 'The time between checks.' },
      timeout: { type: 'str', doc: 'The time for one.' },
      start_period: { type: 'str', doc: 'The time at first in which failures do not count.' },
      start_interval: { type: 'str', doc: 'The time between checks then.' },
      retries: { type: 'int', doc: 'How many failures in a row make it unhealthy.' },
    },
  },
} as const satisfies Options;

const NETWORKING = {
  hostname: { type: 'str', doc: 'Its host name.' },
  domainname: { type: 'str', doc: 'Its domain.' },
  published_ports: {
    type: 'list',
    aliases: ['ports'],
    doc:
      '`[[ADDRESS:]HOST_PORT:]PORT[/udp]`. ' +
      'A port may be a range, and an IPv6 address has brackets.',
  },
  default_host_ip: {
    type: 'str',
    doc:
      'The address of ports that name none; empty for all. Default: ' +
      "that of its network's settings, or 0.0.0.0.",
  },
  exposed_ports: { type: 'list', aliases: ['exposed', 'expose'], doc: 'Ports that it listens on.' },
  publish_all_ports: { type: 'bool', doc: 'Publishes each of those on a free port.' },
  network_mode: {
    type: 'str',
    doc: '`bridge`, `host`, `none`, `container:NAME` or a network. Default: the first of `networks`.',
  },
  networks: {
    type: 'list',
    elements: 'dict',
    doc: 'The networks that it is in.',
    options: {
      name: { type: 'str', required: true, doc: 'The network.' },
      aliases: { type: 'list', doc: 'More names for it there.' },
      links: { type: 'list', doc: 'Other containers, as `name:alias`.' },
      ipv4_address: { type: 'str', doc: 'Its fixed address.' },
      ipv6_address: { type: 'str', doc: 'Its fixed address.' },
      mac_address: { type: 'str', doc: 'Its hardware address.' },
    },
  },
  networks_cli_compatible: {
    type: 'bool',
    default: true,
    doc: 'With `false`, it is in the default network too.',
  },
  mac_address: { type: 'str', doc: 'Its hardware address in its first network.' },
  links: { type: 'list', doc: 'Other containers, as `name:alias`.' },
  etc_hosts: { type: 'dict', doc: 'Addresses by name.' },
  dns_servers: { type: 'list', doc: 'Its name servers.' },
  dns_search_domains: { type: 'list', doc: 'Its search domains.' },
  dns_opts: { type: 'list', doc: "Its resolver's options." },
} as const satisfies Options;

const STORAGE = {
  volumes: { type: 'list', doc: '`SOURCE:PATH[:MODES]`, or a path alone for a nameless volume.' },
  volumes_from: { type: 'list', doc: 'Containers whose volumes it shares.' },
  volume_driver: { type: 'str', doc: 'The driver of its volumes.' },
  mounts: {
    type: 'list',
    elements: 'dict',
    doc: 'Volumes, in the long form.',
    options: {
      target: { type: 'str', required: true, doc: 'The path inside.' },
      source: { type: 'str', doc: 'A volume, or a path of the host.' },
      type: {
        type: 'str',
        default: 'volume',
        choices: ['bind', 'npipe', 'tmpfs', 'volume'],
        doc: 'Its kind.',
      },
      read_only: { type: 'bool', doc: 'It cannot be written.' },
      consistency: {
        type: 'str',
        choices: ['cached', 'consistent', 'default', 'delegated'],
        doc: 'For macOS.',
      },
      propagation: {
        type: 'str',
        choices: ['private', 'rprivate', 'shared', 'rshared', 'slave', 'rslave'],
        doc: 'For `bind`.',
      },
      no_copy: { type: 'bool', doc: "A new volume does not get the image's files." },
      labels: { type: 'dict', doc: "A new volume's labels." },
      volume_driver: { type: 'str', doc: 'Its driver.' },
      volume_options: { type: 'dict', doc: "That driver's settings." },
      tmpfs_size: { type: 'str', doc: 'Such as `64M`.' },
      tmpfs_mode: { type: 'str', doc: 'Such as `"1777"`.' },
    },
  },
  tmpfs: { type: 'list', doc: '`PATH[:OPTIONS]`.' },
  read_only: { type: 'bool', doc: 'Its root cannot be written.' },
  shm_size: { type: 'str', doc: 'The size of /dev/shm.' },
  storage_opts: { type: 'dict', doc: "The storage driver's settings." },
} as const satisfies Options;

const RIGHTS = {
  privileged: { type: 'bool', doc: "Gives it all of the host's devices and capabilities." },
  capabilities: { type: 'list', doc: 'Capabilities to add.' },
  cap_drop: { type: 'list', doc: 'Those to take away.' },
  security_opts: { type: 'list', doc: 'Such as `no-new-privileges`.' },
  sysctls: { type: 'dict', doc: "The kernel's settings in its namespaces." },
  devices: { type: 'list', doc: '`DEVICE[:PATH[:RIGHTS]]`.' },
  device_cgroup_rules: { type: 'list', doc: 'Such as `c 13:* rwm`.' },
  device_requests: {
    type: 'list',
    elements: 'dict',
    doc: 'Devices that a driver gives, such as graphics cards.',
    options: {
      driver: { type: 'str', doc: 'The driver.' },
      count: { type: 'int', doc: 'How many; -1 for all.' },
      device_ids: { type: 'list', doc: 'Which.' },
      capabilities: {
        type: 'list',
        elements: 'raw',
        doc: 'Lists, of which a device must have all of one.',
      },
      options: { type: 'dict', doc: "The driver's settings." },
    },
  },
  pid_mode: { type: 'str', doc: '`host` or `container:NAME`.' },
  ipc_mode: { type: 'str', doc: 'Such as `host` or `container:NAME`.' },
  uts: { type: 'str', doc: '`host`.' },
  userns_mode: { type: 'str', doc: '`host`.' },
  cgroupns_mode: {
    type: 'str',
    choices: ['host', 'private'],
    doc: 'Whose control groups it sees.',
  },
} as const satisfies Options;

const LIMITS = {
  memory: { type: 'str', doc: 'Such as `512M`.' },
  memory_reservation: { type: 'str', doc: 'A soft limit.' },
  memory_swap: { type: 'str', doc: 'Memory and swap together, or `unlimited`.' },
  memory_swappiness: { type: 'int', doc: 'From 0 to 100.' },
  kernel_memory: { type: 'str', doc: "The kernel's memory. Docker 23 and later drop it." },
  oom_killer: { type: 'bool', doc: 'With `true`, it is *not* killed for want of memory.' },
  oom_score_adj: { type: 'int', doc: 'How likely it is to be.' },
  cpus: { type: 'float', doc: 'How many processors it may use.' },
  cpu_period: { type: 'int', doc: 'In microseconds.' },
  cpu_quota: { type: 'int', doc: 'Its share of that.' },
  cpu_shares: { type: 'int', doc: 'Its weight.' },
  cpuset_cpus: { type: 'str', doc: 'Its processors, such as `1-3`.' },
  cpuset_mems: { type: 'str', doc: 'Its memory nodes.' },
  cgroup_parent: { type: 'str', doc: 'The control group above its own.' },
  pids_limit: { type: 'int', doc: 'How many processes it may have; -1 for any number.' },
  ulimits: { type: 'list', doc: '`NAME:SOFT[:HARD]`.' },
  blkio_weight: { type: 'int', doc: 'Its weight for block devices, from 10 to 1000.' },
  device_read_bps: BYTE_RATES,
  device_write_bps: BYTE_RATES,
  device_read_iops: OPERATION_RATES,
  device_write_iops: OPERATION_RATES,
} as const satisfies Options;

export const CONTAINER_OPTIONS = {
  ...BEHAVIOUR,
  ...PROCESS,
  ...NETWORKING,
  ...STORAGE,
  ...RIGHTS,
  ...LIMITS,
  ...API_OPTIONS,
} as const satisfies Options;

export type ContainerOptions = OptionValues<typeof CONTAINER_OPTIONS>;
export type OptionName = keyof ContainerOptions;

/** With the defaults that depend on other options. */
export function withDefaults(given: ContainerOptions): ContainerOptions {
  const options = { ...given };
  if (options.networks_cli_compatible) options.network_mode ??= options.networks?.[0]?.name;
  if (options.container_default_behavior === 'compatibility') {
    options.memory ??= '0';
    const switches = [
      'auto_remove',
      'init',
      'interactive',
      'paused',
      'privileged',
      'read_only',
      'tty',
    ] as const;
    for (const name of switches) options[name] ??= false;
  }
  return options;
}
