import { resolve } from 'node:path';
import { expandHome } from '../../host/paths.ts';
import type { AnsibleConfig } from '../../playbook/config/config.ts';
import type { Kind } from '../../source/requirements/requirement.ts';
import type { Flags, FlagValues } from '../command.ts';

export const GALAXY_FLAGS = {
  'requirements-file': {
    type: 'string',
    short: 'r',
    aliases: ['role-file'],
    value: 'FILE',
    help: 'Install what it lists.',
  },
  'roles-path': {
    type: 'list',
    short: 'p',
    aliases: ['collections-path'],
    value: 'DIR',
    help: 'Where roles or collections are kept. Default: as ansible.cfg says.',
  },
  force: { type: 'boolean', short: 'f', help: 'Replace what is installed.' },
  'force-with-deps': {
    type: 'boolean',
    help: 'Replace what is installed, and what it depends on.',
  },
  upgrade: {
    type: 'boolean',
    short: 'U',
    help: 'Replace installed collections with the newest that suit.',
  },
  'no-deps': { type: 'boolean', short: 'n', help: 'Leave out what they depend on.' },
  'ignore-errors': {
    type: 'boolean',
    short: 'i',
    help: 'Succeed even if some cannot be installed.',
  },
  pre: { type: 'boolean', help: 'Take pre-releases of collections too.' },
  server: { type: 'string', short: 's', value: 'URL', help: 'The Galaxy server.' },
  token: {
    type: 'string',
    aliases: ['api-key'],
    value: 'TOKEN',
    help: 'The token for that server.',
  },
  'ignore-certs': {
    type: 'boolean',
    short: 'c',
    help: 'Accept any certificate from Galaxy and archive servers.',
  },
  timeout: {
    type: 'string',
    value: 'SECONDS',
    help: 'The longest wait for a server. Default: 60.',
  },
  format: { type: 'string', value: 'human|json|yaml', help: 'How to list collections.' },
  'no-cache': { type: 'boolean', help: "Accepted: a server's answers are never cached." },
  'clear-response-cache': {
    type: 'boolean',
    help: "Accepted: a server's answers are never cached.",
  },
  'disable-gpg-verify': {
    type: 'boolean',
    help: "Accepted: a collection's signatures are never verified.",
  },
  verbose: { type: 'count', short: 'v', help: 'Accepted: there is no more to show.' },
} as const satisfies Flags;

export type GalaxyFlags = FlagValues<typeof GALAXY_FLAGS>;

/** The folders from -p, then those from ansible.cfg. */
export function searchPath(kind: Kind, flags: GalaxyFlags, config: AnsibleConfig): string[] {
  const given = flags['roles-path']
    .flatMap((paths) => paths.split(':'))
    .map((path) => resolve(expandHome(path)));
  const paths = [
    ...given,
    ...config.list(kind === 'role' ? 'DEFAULT_ROLES_PATH' : 'COLLECTIONS_PATHS'),
  ];
  return [
    ...new Set(
      kind === 'role' ? paths : paths.map((path) => path.replace(/\/ansible_collections$/, '')),
    ),
  ];
}
