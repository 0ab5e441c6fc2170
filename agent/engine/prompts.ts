import { ask, hasTerminal } from '../host/prompt.ts';
import type { Play } from '../playbook/plays/model.ts';
import { Templar } from '../template/templar.ts';
import { parseBoolean, toDict, toList } from '../values/convert.ts';
import type { Dict } from '../values/dict.ts';
import { str } from '../values/repr.ts';
import { rememberSecret } from '../values/secrets.ts';
import { Unsafe, type Value } from '../values/value.ts';
import type { Site } from './site.ts';
import { taskScope } from './variables/precedence.ts';

function answerOf(site: Site, prompt: Dict): Value {
  const fallback = prompt.get('default') ?? null;
  if (!hasTerminal()) {
    site.warn('Not prompting as we are not in interactive mode');
    return fallback;
  }
  const question =
    str(prompt.get('prompt') ?? prompt.get('name') ?? '') +
    (fallback === null ? '' : ` [${str(fallback)}]`);
  const echo = parseBoolean(prompt.get('private')) === false;
  for (;;) {
    const answer = ask(`${question}: `, { echo });
    if (!echo) rememberSecret(answer);
    if (!parseBoolean(prompt.get('confirm')) || ask(`confirm ${question}: `, { echo }) === answer)
      return answer || fallback;
    site.emit({ type: 'notice', level: 'info', message: '***** VALUES ENTERED DO NOT MATCH ****' });
  }
}

/**
 * Asks for a play's `vars_prompt`, except those that `-e` gives. With nobody there, each takes its
 * default.
 */
export function promptForVariables(site: Site, play: Play): void {
  for (const written of toList(play.source.get('vars_prompt'))) {
    const templar = new Templar(taskScope(site, { play, contents: play.contents }, play.context));
    const prompt = templar.render(written) as Dict;
    const name = str(prompt.get('name') ?? '');
    if (site.extraVars.has(name)) continue;
    let answer: Value = str(answerOf(site, prompt));
    if (prompt.get('encrypt')) {
      const variables = toDict({ answer: new Unsafe(answer), prompt });
      answer = templar
        .with(variables)
        .evaluate(
          "answer | password_hash(prompt.encrypt, prompt.get('salt'), prompt.get('salt_size'))",
        );
    }
    play.vars.set(
      name,
      parseBoolean(prompt.get('unsafe')) || prompt.get('encrypt') ? new Unsafe(answer) : answer,
    );
  }
}
