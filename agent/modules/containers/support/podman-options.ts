import type { Options, OptionValues } from '../../kit/options.ts';

export const PODMAN_IMAGE_OPTIONS = {
  name: { type: 'str', required: true, doc: 'The image, with or without its tag or digest.' },
  tag: { type: 'str', default: 'latest', doc: 'The tag, where `name` has none.' },
  state: {
    type: 'str',
    default: 'present',
    choices: ['present', 'absent', 'build', 'quadlet'],
    doc:
      '`present` builds it if there is something to build from, and otherwise pulls it. ' +
      '`quadlet` only writes a unit.',
  },
  force: {
    type: 'bool',
    default: false,
    doc:
      'Gets it on every run; only another image is a change. ' +
      'With `absent`, removes its containers too.',
  },
  pull: {
    type: 'bool',
    default: true,
    doc: 'With `false`, an image that is missing is not pulled, and fails the task.',
  },
  pull_extra_args: { type: 'str', default: '', doc: 'More arguments for `podman pull`.' },
  arch: { type: 'str', doc: 'Its architecture.' },
  path: { type: 'path', doc: 'The folder to build from.' },
  build: {
    type: 'dict',
    aliases: ['build_args', 'buildargs'],
    doc: 'How it is built.',
    options: {
      file: { type: 'path', doc: 'The Containerfile.' },
      container_file: { type: 'str', doc: 'Its text.' },
      target: { type: 'str', doc: 'The stage to build.' },
      format: {
        type: 'str',
        default: 'oci',
        choices: ['docker', 'oci'],
        doc: "The image's format.",
      },
      annotation: { type: 'dict', doc: 'Its annotations.' },
      cache: { type: 'bool', default: true, doc: 'Uses the layers of earlier builds.' },
      rm: { type: 'bool', default: true, doc: 'Removes the containers of the steps.' },
      force_rm: { type: 'bool', default: false, doc: 'Even if the build fails.' },
      volume: { type: 'list', doc: 'Mounts for the steps.' },
      extra_args: { type: 'str', doc: 'More arguments for `podman build`.' },
    },
  },
  push: { type: 'bool', default: false, doc: 'Pushes it, which is a change every time.' },
  push_args: {
    type: 'dict',
    doc: 'How it is pushed.',
    options: {
      dest: {
        type: 'str',
        aliases: ['destination'],
        doc: 'Where to: a registry, a whole name, or a path.',
      },
      transport: {
        type: 'str',
        choices: ['dir', 'docker', 'docker-archive', 'docker-daemon', 'oci-archive', 'ostree'],
        doc: 'What `dest` is. Default: a registry.',
      },
      format: { type: 'str', choices: ['oci', 'v2s1', 'v2s2'], doc: "The manifest's format." },
      compress: { type: 'bool', doc: 'Compresses the layers, for `dir`.' },
      remove_signatures: { type: 'bool', doc: 'Leaves out its signatures.' },
      sign_by: { type: 'str', doc: 'The key to sign it with.' },
      extra_args: { type: 'str', doc: 'More arguments for `podman push`.' },
    },
  },
  username: { type: 'str', doc: 'The user at the registry.' },
  password: { type: 'str', secret: true, doc: "That user's password." },
  auth_file: { type: 'path', aliases: ['authfile'], doc: 'A file of logins, in their place.' },
  validate_certs: {
    type: 'bool',
    aliases: ['tlsverify', 'tls_verify'],
    doc: "Needs TLS, and checks the registry's certificate.",
  },
  ca_cert_dir: { type: 'path', doc: 'A folder of certificates for that.' },
  quadlet_dir: {
    type: 'path',
    doc:
      "The unit's folder. Default: " +
      "`/etc/containers/systemd`, or a user's `~/.config/containers/systemd`.",
  },
  quadlet_filename: { type: 'str', doc: "Its name. Default: the last part of the image's." },
  quadlet_file_mode: { type: 'mode', doc: 'Its permissions; 0640 for a new one.' },
  quadlet_options: { type: 'list', doc: 'More lines for it.' },
  executable: { type: 'str', default: 'podman', doc: 'The podman program.' },
} as const satisfies Options;

export type PodmanImageOptions = OptionValues<typeof PODMAN_IMAGE_OPTIONS>;
