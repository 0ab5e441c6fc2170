import type { Viewer } from '../converge/attempt.ts';
import { writeToProcess, type Stream } from '../report/console-output.ts';
import { createConsole } from '../report/console.ts';
import { describeError } from '../report/error-text.ts';
import { mask } from '../report/mask.ts';
import { printable } from '../report/text.ts';

function print(stream: Stream, text: string): void {
  writeToProcess(`${printable(mask(text))}\n`, stream);
}

/** Shows a pull as ansible-pull does. */
export const pullViewer: Viewer = {
  say: (message) => print('stdout', message),
  warn: (message) => print('stderr', `[WARNING]: ${message}`),
  error(error) {
    print('stderr', `ERROR! ${describeError(error)}`);
  },
  checkedOut({ before = null, after, changed }) {
    const result = JSON.stringify({ after, before, changed }, undefined, 4);
    print('stdout', `localhost | ${changed ? 'CHANGED' : 'SUCCESS'} => ${result}`);
  },
  follow: ({ config, verbosity }) => createConsole({ config, verbosity, mask }),
};
