import { behaves } from '../../values/behaviours.ts';
import { KedgeError } from '../../values/errors.ts';
import { tuple, type Value } from '../../values/value.ts';
import type { Lookup, TemplateContext } from '../plugin.ts';
import { LookupOptions } from './options.ts';
import { identifier } from './variables.ts';

/**
 * A plugin's option: the setting behind it, then the variables that override that, the strongest
 * last.
 */
const PLUGIN_OPTIONS = new Map([
  ['connection ssh remote_user', ['DEFAULT_REMOTE_USER', 'ansible_user', 'ansible_ssh_user']],
  ['connection ssh port', ['DEFAULT_REMOTE_PORT', 'ansible_port', 'ansible_ssh_port']],
  ['connection ssh timeout', ['DEFAULT_TIMEOUT', 'ansible_ssh_timeout']],
  [
    'connection ssh private_key_file',
    ['DEFAULT_PRIVATE_KEY_FILE', 'ansible_private_key_file', 'ansible_ssh_private_key_file'],
  ],
  ['shell sh remote_tmp', ['DEFAULT_REMOTE_TMP', 'ansible_remote_tmp']],
  ['become sudo become_user', ['DEFAULT_BECOME_USER', 'ansible_become_user', 'ansible_sudo_user']],
  ['become su become_user', ['DEFAULT_BECOME_USER', 'ansible_become_user', 'ansible_su_user']],
]);

function pluginOption(key: string, context: TemplateContext): Value | undefined {
  const [setting, ...variables] = PLUGIN_OPTIONS.get(key) ?? [];
  if (setting === undefined) return undefined;
  const values = [
    context.scope.site.setting(setting),
    ...variables.map((name) => context.variable(name)),
  ];
  return values.findLast((value) => value !== undefined);
}

export const config: Lookup = (terms, keywords, context) => {
  const options = LookupOptions.read(
    'config',
    { on_missing: 'error', plugin_type: null, plugin_name: null, show_origin: false },
    keywords,
    context.scope,
  );
  const onMissing = options.choice('on_missing', ['error', 'skip', 'warn']);
  const type = options.text('plugin_type');
  const plugin = options.text('plugin_name').split('.').at(-1);
  if (!type !== !plugin)
    throw new KedgeError(
      'Both plugin_type and plugin_name are required, cannot use one without the other',
    );
  return terms.map(identifier).flatMap((name) => {
    const value = type
      ? pluginOption(`${type} ${plugin} ${name}`, context)
      : context.scope.site.setting(name);
    if (value !== undefined && options.bool('show_origin')) {
      const origin = context.scope.site.setting(`${name} origin`) ?? 'default';
      return [tuple([value, behaves('originOfSettings') ? origin : null])];
    }
    if (value !== undefined) return [value];
    if (onMissing === 'error')
      throw new KedgeError(`Unable to find setting ${name}`, {
        hint: 'Invalid setting, or one that kedge has no use for.',
      });
    if (onMissing === 'warn') context.scope.site.warn(`Skipping, did not find setting ${name}`);
    return [];
  });
};
