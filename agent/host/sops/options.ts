// The options that community.sops's plugins share: where keys are, and how an installed sops is
// called.
import { KedgeError } from '../../values/errors.ts';
import type { Format } from './tree.ts';

interface SharedOption {
  /** Its key in ansible.cfg's [community.sops], if that is not its name. Null for none. */
  readonly ini?: string | null;
  /** What sops itself reads it from. */
  readonly variable?: string;
  readonly flag?: string;
  readonly isPath?: true;
  readonly isSecret?: true;
}

const OPTIONS = {
  age_key: { variable: 'SOPS_AGE_KEY', ini: null, isSecret: true },
  age_keyfile: { variable: 'SOPS_AGE_KEY_FILE', isPath: true },
  age_key_cmd: { variable: 'SOPS_AGE_KEY_CMD' },
  age_ssh_private_keyfile: { variable: 'SOPS_AGE_SSH_PRIVATE_KEY_FILE', isPath: true },
  age_ssh_private_key_cmd: { variable: 'SOPS_AGE_SSH_PRIVATE_KEY_CMD' },
  aws_access_key_id: { variable: 'AWS_ACCESS_KEY_ID' },
  aws_secret_access_key: { variable: 'AWS_SECRET_ACCESS_KEY', ini: null, isSecret: true },
  aws_session_token: { variable: 'AWS_SESSION_TOKEN', isSecret: true },
  aws_profile: { flag: '--aws-profile' },
  gcp_oauth_access_token: { variable: 'GOOGLE_OAUTH_ACCESS_TOKEN', ini: null, isSecret: true },
  gcp_kms_client_type: { variable: 'SOPS_GCP_KMS_CLIENT_TYPE' },
  config_path: { flag: '--config', isPath: true },
  enable_local_keyservice: { flag: '--enable-local-keyservice' },
  keyservice: { flag: '--keyservice' },
  sops_binary: { ini: 'binary' },
} as const satisfies Record<string, SharedOption>;

export type SopsOptionName = keyof typeof OPTIONS;
export const SOPS_OPTIONS: Readonly<Record<SopsOptionName, SharedOption>> = OPTIONS;
export const SOPS_OPTION_NAMES = Object.keys(OPTIONS) as SopsOptionName[];

/** A list has commas between its items. */
export type SopsOptions = Partial<Record<SopsOptionName, string>>;

/** One file to open. */
export interface SopsRequest {
  readonly text: string;
  /** For messages. */
  readonly file?: string;
  readonly input: Format;
  readonly output: Format;
  readonly extract?: string;
  /** On top of those in ansible.cfg and the environment. */
  readonly options?: SopsOptions;
}

/** A run opens sops files with the host's keys. `kedge check` opens none. */
export interface OpensSops {
  openSops?(request: SopsRequest): Buffer;
}

export function openSopsIn(site: object, request: SopsRequest): Buffer {
  const plain = (site as OpensSops).openSops?.(request);
  if (plain) return plain;
  throw new KedgeError('This command opens no sops file');
}
