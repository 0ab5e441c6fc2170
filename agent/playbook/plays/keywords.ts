import type { Dict } from '../../values/dict.ts';
import { ParseError } from '../../values/errors.ts';
import { str } from '../../values/repr.ts';
import { suggest } from '../../values/suggest.ts';
import { positionOf } from '../../values/yaml/positions.ts';

const EVERYWHERE = [
  'any_errors_fatal',
  'become',
  'become_exe',
  'become_flags',
  'become_method',
  'become_user',
  'check_mode',
  'collections',
  'connection',
  'debugger',
  'diff',
  'environment',
  'ignore_errors',
  'ignore_unreachable',
  'module_defaults',
  'no_log',
  'port',
  'remote_user',
  'run_once',
  'throttle',
  'timeout',
] as const;
const BELOW_A_PLAY = ['delegate_facts', 'delegate_to', 'when'] as const;

export type InheritedKeyword = (typeof EVERYWHERE | typeof BELOW_A_PLAY)[number] | 'notify';
export const INHERITED_KEYWORDS: ReadonlySet<string> = new Set([
  ...EVERYWHERE,
  ...BELOW_A_PLAY,
  'notify',
]);

function keywords(...lists: (readonly string[] | string)[]): ReadonlySet<string> {
  return new Set([
    'name',
    'tags',
    'vars',
    ...lists.flatMap((list) => (typeof list === 'string' ? list.split(' ') : list)),
  ]);
}

export const PLAY_KEYWORDS = keywords(
  EVERYWHERE,
  'hosts order serial strategy max_fail_percentage user force_handlers vars_files vars_prompt ' +
    'validate_argspec',
  'gather_facts gather_subset gather_timeout fact_path pre_tasks roles tasks post_tasks handlers',
);
export const PLAYBOOK_IMPORT_KEYWORDS = keywords(EVERYWHERE, 'when');
export const ROLE_KEYWORDS = keywords(EVERYWHERE, BELOW_A_PLAY, 'role');
export const BLOCK_KEYWORDS = keywords(EVERYWHERE, BELOW_A_PLAY, 'block rescue always notify');
export const TASK_KEYWORDS = keywords(
  EVERYWHERE,
  BELOW_A_PLAY,
  'action local_action args async poll changed_when failed_when until retries delay loop ' +
    'loop_control notify register',
);
export const INCLUDE_KEYWORDS = keywords(
  'action args collections debugger ignore_errors loop loop_control no_log register run_once ' +
    'timeout when listen',
);
export const LOOP_CONTROL_KEYWORDS: ReadonlySet<string> = new Set(
  'loop_var index_var label pause extended extended_allitems break_when'.split(' '),
);

const REMOVED = new Map([
  ['sudo', 'become'],
  ['sudo_user', 'become_user'],
  ['su', 'become'],
  ['su_user', 'become_user'],
  ['always_run', 'check_mode: false'],
  ['first_available_file', 'with_first_found'],
  ['include', 'import_playbook'],
  ['static', 'import_tasks or include_tasks'],
]);

/** The likely fix for a key that is not among the keywords of its place. */
export function keywordHint(key: string, allowed: Iterable<string>): string | undefined {
  return REMOVED.has(key)
    ? `Ansible no longer has '${key}': use ${REMOVED.get(key)}.`
    : suggest(key, allowed);
}

export function invalidKeyword(
  source: Dict,
  key: string,
  what: string,
  allowed: Iterable<string>,
): ParseError {
  return new ParseError(`'${key}' is not a valid attribute for a ${what}`, {
    position: positionOf(source, key),
    hint: keywordHint(key, allowed),
  });
}

export function checkKeywords(source: Dict, allowed: ReadonlySet<string>, what: string): void {
  const wrong = source.keys().find((key) => !allowed.has(str(key)));
  if (wrong !== undefined) throw invalidKeyword(source, str(wrong), what, allowed);
}
