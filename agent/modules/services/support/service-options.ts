import { MissingFailure } from '../../kit/missing.ts';
import type { Options, OptionValues } from '../../kit/options.ts';

export const STATE_OPTIONS = {
  state: {
    type: 'str',
    choices: ['reloaded', 'restarted', 'started', 'stopped'],
    doc:
      '`started` and `stopped` act only if need be. ' +
      'The others always do, and start what is stopped.',
  },
  enabled: { type: 'bool', doc: 'Whether it starts at boot.' },
} as const satisfies Options;

/** For managers whose services are shell scripts. */
export const SCRIPT_OPTIONS = {
  arguments: { type: 'str', aliases: ['args'], doc: 'More arguments for the init script.' },
  pattern: {
    type: 'str',
    doc:
      "Text in a running process's command line that shows the service to be up, " +
      'for a script with no `status`.',
  },
} as const satisfies Options;

export type State = NonNullable<OptionValues<typeof STATE_OPTIONS>['state']>;
export type Action = 'start' | 'stop' | 'restart' | 'reload';

export function actionFor(state: State, running: boolean): Action | undefined {
  if (state === 'stopped') return running ? 'stop' : undefined;
  if (!running) return 'start';
  return ({ started: undefined, restarted: 'restart', reloaded: 'reload' } as const)[state];
}

export function missingService(name: string): MissingFailure {
  return new MissingFailure(`Could not find the requested service ${name}: host`);
}
