import { equals } from '../../values/compare.ts';
import { formatPosition } from '../../values/errors.ts';
import type { AnsibleConfig } from './config.ts';

/**
 * Settings that would change a run and that kedge does not follow, each with what happens instead.
 */
export const UNHONOURED: Readonly<Record<string, string>> = {
  BECOME_ALLOW_SAME_USER: 'a task that becomes the user that kedge runs as just runs',
  CALLBACKS_ENABLED: 'it runs no callback plugins; its sinks report each event',
  DEFAULT_ALLOW_UNSAFE_LOOKUPS: 'what a lookup returns is never rendered',
  DEFAULT_NULL_REPRESENTATION: 'a null is rendered as an empty string',
  DEFAULT_UNDEFINED_VAR_BEHAVIOR: 'an undefined variable is always an error',
  DISPLAY_ARGS_TO_STDOUT: "a task's heading shows only its name",
  ENABLE_TASK_DEBUGGER: 'it has no debugger',
  INVALID_TASK_ATTRIBUTE_FAILED: 'an unknown keyword is always an error',
  MAX_FILE_SIZE_FOR_DIFF: 'the limit stays at its default',
  PLAYBOOK_VARS_ROOT: "variable files are read beside the play's own playbook",
  PLUGIN_FILTERS_CFG: 'every module stays available',
  RETRY_FILES_ENABLED: 'it writes no retry files',
  SHOW_PER_HOST_START: 'it prints only results',
  STRING_CONVERSION_ACTION: 'a value for a string option is always converted',
  VERBOSE_TO_STDERR: 'verbose output goes to standard output',
};

const CONSOLE_FORMATS = /(^|\.)(default|yaml)$/;

/** A warning for each of them that has another value than its default. */
export function unhonouredIn(config: AnsibleConfig): string[] {
  const reasons = Object.entries(UNHONOURED).filter(
    ([name]) => config.given(name) && !equals(config.get(name) ?? null, config.defaultOf(name)),
  );
  if (!CONSOLE_FORMATS.test(config.text('DEFAULT_STDOUT_CALLBACK') ?? '')) {
    reasons.push(['DEFAULT_STDOUT_CALLBACK', 'it prints as the default callback does']);
  }
  return reasons.flatMap(([name, reason]) => {
    const { spelling, text, position } = config.given(name) ?? {};
    const place = position ? ` (${formatPosition(position)})` : '';
    return text ? `kedge does not honour ${spelling} = ${text}${place}: ${reason}.` : [];
  });
}
