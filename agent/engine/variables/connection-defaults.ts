import type { InheritedKeyword } from '../../playbook/plays/keywords.ts';
import type { Context } from '../../playbook/plays/model.ts';
import type { Value } from '../../values/value.ts';
import type { Site } from '../site.ts';
import type { Layer } from './scope.ts';

type Reader = (
  site: Site,
  keyword: (name: InheritedKeyword) => Value | undefined,
) => Value | undefined;

const user: Reader = (site, keyword) =>
  keyword('remote_user') ?? site.request.remoteUser ?? site.config.text('DEFAULT_REMOTE_USER');

const DEFAULTS = new Map<string, Reader>([
  ['ansible_connection', (site, keyword) => keyword('connection') ?? site.connection],
  ['ansible_host', () => '{{ inventory_hostname }}'],
  ['ansible_ssh_host', () => '{{ ansible_host }}'],
  ['ansible_user', user],
  ['ansible_ssh_user', (site, keyword) => user(site, keyword) ?? '{{ ansible_user }}'],
  ['ansible_port', (_site, keyword) => keyword('port')],
  ['environment', (_site, keyword) => [keyword('environment') ?? []].flat()],
]);

/**
 * While a task runs, Ansible fills in the connection's variables that nothing has set. They are in
 * no listing.
 */
export function connectionDefaults(site: Site, context: Context): Layer {
  return {
    get: (name) => DEFAULTS.get(name)?.(site, (keyword) => context.keywords[keyword]?.at(-1)),
    keys: () => [],
  };
}
