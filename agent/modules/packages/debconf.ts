import { Dict } from '../../values/dict.ts';
import { str } from '../../values/repr.ts';
import { rememberCredential } from '../../values/secrets.ts';
import type { Value } from '../../values/value.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { defineModule } from '../kit/module.ts';
import { questionsOf, type Question } from './support/apt/debconf-database.ts';
import { commit } from './support/transaction.ts';

const OMITTED = '(password omitted)';
const TYPES = [
  'boolean',
  'error',
  'multiselect',
  'note',
  'password',
  'seen',
  'select',
  'string',
  'text',
  'title',
] as const;
const LOCK = { busy: /is locked by another process/, seconds: 60 };

function formatAnswer(value: Value, type: string): string {
  const text = (
    type === 'multiselect' && Array.isArray(value) ? value.map(str).sort().join(', ') : str(value)
  ).trim();
  // The first would be read as a further selection, and the second as a line that goes on.
  if (/\n|\\$/.test(text))
    throw new ModuleFailure('value must be one line, and must not end in a backslash');
  return type === 'boolean' || type === 'seen' ? text.toLowerCase() : text;
}

function isAnswered({ value, seen }: Question, answer: string, type: string): boolean {
  const choices = (text: string): string => text.split(/,\s*/).sort().join();
  if (type === 'multiselect') return choices(value) === choices(answer);
  if (type === 'seen') return answer === String(seen);
  return answer === (type === 'boolean' ? value.toLowerCase() : value);
}

export default defineModule({
  name: 'debconf',
  summary: "Answers a Debian package's questions beforehand.",
  notes: [
    'It changes the answers only. ' +
      'A package that is installed needs `dpkg-reconfigure` to act on them.',
    'A password is compared with the stored one, so that the task settles, and is never shown.',
  ],
  testedWith: 'debconf 1.5',
  options: {
    name: {
      type: 'str',
      required: true,
      aliases: ['pkg'],
      doc: 'The package that owns the question.',
    },
    question: {
      type: 'str',
      aliases: ['selection', 'setting'],
      doc: 'The question. Without one, the task only reads.',
    },
    vtype: {
      type: 'str',
      choices: TYPES,
      doc: "The question's type. `seen` sets the flag of that name instead.",
    },
    value: {
      type: 'raw',
      aliases: ['answer'],
      doc: 'The answer. For `multiselect` it may be a list.',
    },
    unseen: { type: 'bool', default: false, doc: 'Leaves the question marked as not yet asked.' },
  },
  rules: { requiredTogether: [['question', 'vtype', 'value']] },
  returns: {
    current: "The new answer by its question; with no change, all of the package's.",
    previous: "The package's answers before a change.",
  },
  prepare(options) {
    if (options.vtype === 'password') rememberCredential(str(options.value ?? ''));
    return options;
  },
  *plan({ name, question, vtype, value, unseen }, task) {
    const questions = questionsOf(name);
    const answers = new Dict(
      [...questions].map(([key, held]) => [key, held.isPassword ? OMITTED : held.value]),
    );
    if (question === undefined || vtype === undefined || value === undefined)
      return { current: answers, msg: '' };
    if (![name, question].every((word) => /^\S+$/.test(word)))
      throw new ModuleFailure('name and question must each be one word');
    const answer = formatAnswer(value, vtype);
    const held = questions.get(question);
    if (held && isAnswered(held, answer, vtype)) return { current: answers, msg: '' };
    const shown = vtype === 'password' || held?.isPassword ? OMITTED : answer;
    const result = yield* commit(task, {
      argv: ['debconf-set-selections', ...(unseen ? ['-u'] : [])],
      input: `${name} ${question} ${vtype} ${answer}\n`,
      description: `answer ${question}`,
      changes: [{ name: question, before: held && str(answers.get(question) ?? ''), after: shown }],
      lock: LOCK,
    });
    if (!held) answers.set(question, '');
    return { current: new Dict([[question, shown]]), previous: answers, msg: result?.stderr };
  },
});
