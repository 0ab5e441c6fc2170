import type { Options, OptionValues } from '../../kit/options.ts';
import { DAEMON_OPTIONS } from './docker/connection.ts';

export const COMPOSE_OPTIONS = {
  project_src: { type: 'path', doc: "The project's folder." },
  project_name: { type: 'str', doc: "Its name. Default: the folder's." },
  files: { type: 'list', elements: 'path', doc: 'Its Compose files, from that folder.' },
  definition: { type: 'dict', doc: 'A Compose file itself, in place of a folder.' },
  env_files: { type: 'list', elements: 'path', doc: 'Files of variables, in place of `.env`.' },
  check_files_existing: {
    type: 'bool',
    default: true,
    doc: 'Fails if the folder has no Compose file of a usual name.',
  },
  profiles: { type: 'list', doc: 'The profiles to turn on.' },
  services: { type: 'list', doc: 'Only these services.' },
  state: {
    type: 'str',
    default: 'present',
    choices: ['absent', 'stopped', 'restarted', 'present'],
    doc:
      '`present` is `up`, and `absent` is `down`. ' +
      '`stopped` makes the containers that are missing.',
  },
  pull: {
    type: 'str',
    default: 'policy',
    choices: ['always', 'missing', 'never', 'policy'],
    doc: 'When to pull images.',
  },
  build: {
    type: 'str',
    default: 'policy',
    choices: ['always', 'never', 'policy'],
    doc: 'When to build them.',
  },
  ignore_build_events: {
    type: 'bool',
    default: true,
    doc: 'A build that replaces no container is no change.',
  },
  recreate: {
    type: 'str',
    default: 'auto',
    choices: ['always', 'never', 'auto'],
    doc: 'When to make containers again.',
  },
  renew_anon_volumes: { type: 'bool', default: false, doc: 'They then get new nameless volumes.' },
  dependencies: { type: 'bool', default: true, doc: 'Takes in the services that `services` need.' },
  scale: { type: 'dict', doc: 'How many containers, by service.' },
  remove_orphans: {
    type: 'bool',
    default: false,
    doc: 'Removes the containers of services that are gone.',
  },
  remove_volumes: {
    type: 'bool',
    default: false,
    doc: 'With `absent`, removes its volumes and their data.',
  },
  remove_images: {
    type: 'str',
    choices: ['all', 'local'],
    doc: 'With `absent`, removes its images.',
  },
  timeout: { type: 'int', doc: 'Seconds that a container has to stop.' },
  wait: { type: 'bool', default: false, doc: 'Waits until the services run and are healthy.' },
  wait_timeout: { type: 'int', doc: 'Seconds for that.' },
  assume_yes: {
    type: 'bool',
    default: false,
    doc: 'Lets Compose 2.32 and later replace a volume that differs.',
  },
  docker_cli: { type: 'path', doc: 'The docker program.' },
  cli_context: { type: 'str', doc: 'Its context, in place of `docker_host`.' },
  ...DAEMON_OPTIONS,
  tls_hostname: {
    ...DAEMON_OPTIONS.tls_hostname,
    refused: 'the docker program has no such setting',
  },
} as const satisfies Options;

export type ComposeOptions = OptionValues<typeof COMPOSE_OPTIONS>;
