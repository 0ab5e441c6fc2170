import { ask, hasTerminal } from '../../host/prompt.ts';
import { sleep } from '../../host/sleep.ts';
import { DateTime } from '../../values/time/datetime.ts';
import { floatRepr } from '../../values/repr.ts';
import { rememberSecret } from '../../values/secrets.ts';
import type { Controller } from '../kit/controller.ts';
import { defineControllerModule } from '../kit/module.ts';

function answerTo(prompt: string | undefined, echo: boolean, controller: Controller): string {
  if (!hasTerminal()) {
    controller.warn('Not waiting for response to prompt as stdin is not interactive');
    return '';
  }
  const question = `${prompt ?? 'Press enter to continue, Ctrl+C to interrupt'}${echo ? '' : ' (output is hidden)'}:\n`;
  const answer = ask(question, { echo });
  if (!echo) rememberSecret(answer);
  return answer;
}

export default defineControllerModule({
  name: 'pause',
  summary: 'Waits for a time, or for an answer. With no terminal, it does not wait for an answer.',
  notes: ['Ctrl+C ends the run: it does not offer to go on early.'],
  oncePerBatch: true,
  options: {
    minutes: { type: 'float', doc: 'How long to wait.' },
    seconds: { type: 'float', doc: 'How long to wait; at least 1.' },
    prompt: { type: 'str', doc: 'What to ask, or to say while waiting.' },
    echo: { type: 'bool', default: true, doc: 'Show the answer as it is typed.' },
  },
  rules: { mutuallyExclusive: [['minutes', 'seconds']] },
  returns: {
    user_input: 'The answer.',
    start: 'When it began.',
    stop: 'When it ended.',
    delta: 'Seconds waited.',
    stdout: 'The same, in words.',
  },
  async act({ minutes, seconds, prompt, echo }, controller) {
    const start = DateTime.now().str();
    const started = performance.now();
    const wanted = minutes === undefined ? seconds : Math.trunc(minutes) * 60;
    let answer = '';
    if (wanted === undefined) answer = answerTo(prompt, echo, controller);
    else {
      const time = Math.max(1, Math.trunc(wanted));
      controller.say(
        `Pausing for ${time} seconds${echo ? '' : ' (output is hidden)'}${prompt === undefined ? '' : `\n${prompt}:`}`,
      );
      await sleep(time * 1000, controller.signal);
    }
    const elapsed = (performance.now() - started) / 1000;
    const amount = seconds === undefined ? elapsed / 60 : elapsed;
    const unit = seconds === undefined ? 'minutes' : 'seconds';
    const stdout = `Paused for ${floatRepr(Math.round(amount * 100) / 100)} ${unit}`;
    return {
      rc: 0,
      stdout,
      stderr: '',
      start,
      stop: DateTime.now().str(),
      delta: Math.round(elapsed),
      echo,
      user_input: answer,
    };
  },
});
