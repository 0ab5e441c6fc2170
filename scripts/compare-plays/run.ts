// Runs generated plays, many to a playbook. Those of a group also share their tasks, and so fail together.
import { scratch } from '../../test/support/kedge.ts';
import { printedIn, runPlay } from '../../test/versions/probes.ts';
import { VARIABLES } from '../compare-jinja/expressions.ts';
import { MORE_VARIABLES, type Play } from './generate.ts';

/** What a play printed; null if it failed. */
export type Answer = string[] | null;
export type Runner = Parameters<typeof runPlay>[1];

export interface Outcome {
  answer: Answer;
  /** kedge has said that it read a template as another version does. */
  isBorrowed: boolean;
}

const numbered = <Data>(data: Data, id: number): Data => JSON.parse(JSON.stringify(data).replaceAll('§', `_${id}`));
const fileText = (id: number) => `={{ lookup('file', 'out${id}', rstrip=false) ~ '.' }}`;

/** kedge's console writes a control character as \x9f. */
const withJsonEscapes = (json: string) => json.replace(/\\./g, (escape) => (escape === '\\x' ? '\\u00' : escape));

/** The tasks that a play needs of its own, and the message that it adds to its group's. */
function endOf({ kind, last }: Play, id: number): { task?: object; message?: unknown } {
  if (kind === 'show') return { message: last };
  if (kind === 'lookup') return { message: `={{ [lookup('template', 'file${id}')] | string }}` };
  if (kind === 'template')
    return { task: { template: { src: `file${id}`, dest: `./out${id}` } }, message: fileText(id) };
  if (kind === 'copy') return { task: { copy: { content: last, dest: `./out${id}` } }, message: fileText(id) };
  return { task: { debug: { msg: { [id]: kind === 'when' ? 'ran' : '={{ [item] | string }}' } }, [kind]: last } };
}

function blockOf(members: [number, Play][], index: number) {
  const facts = members.filter(([, { fact }]) => fact !== undefined).map(([id, { fact }]) => [`f_${id}`, fact]);
  const ends = members.map(([id, play]) => ({ id, ...endOf(play, id) }));
  const messages = ends.filter(({ message }) => message !== undefined).map(({ id, message }) => [id, message]);
  const tasks = [
    facts.length > 0 && { set_fact: Object.fromEntries(facts) },
    ...ends.map(({ task }) => task),
    messages.length > 0 && { debug: { msg: Object.fromEntries(messages) } },
  ];
  return {
    block: tasks.filter(Boolean).map((task) => ({ name: `#${index}`, ...task })),
    vars: Object.assign({}, ...members.map(([, { vars }]) => vars)),
    rescue: [{ meta: 'noop' }],
  };
}

export async function runGroups(groups: Play[][], runner: Runner): Promise<Map<Play, Outcome>> {
  const plays = groups.flat();
  const ids = new Map(plays.map((play, id) => [play, id]));
  const members = groups.map((group) =>
    group.map((play): [number, Play] => [ids.get(play), numbered(play, ids.get(play))]),
  );
  const files = members.flat().filter(([, { kind }]) => kind === 'lookup' || kind === 'template');
  const playbook = [
    { hosts: 'all', gather_facts: false, vars_files: ['a.json', 'b.json'], tasks: members.map(blockOf) },
  ];
  const cwd = scratch({
    'play.yml': JSON.stringify(playbook),
    'a.json': VARIABLES,
    'b.json': JSON.stringify(MORE_VARIABLES),
    ...Object.fromEntries(files.map(([id, { last }]) => [`file${id}`, last as string])),
  });
  const { stdout, stderr } = await runPlay(cwd, runner);
  if (!stdout.includes('PLAY RECAP'))
    throw new Error(`The run ended early:\n${stdout.slice(-2000)}${stderr.slice(-2000)}`);

  const outputs = groups.map(() => '');
  for (const part of stdout.split(/^TASK \[#/m).slice(1)) outputs[parseInt(part)] += part;
  const outcomes = groups.flatMap((group, index) => {
    const output = outputs[index];
    const hasFailed = /^(fatal|failed): /m.test(output);
    const printed = printedIn(output).map((json) => JSON.parse(withJsonEscapes(json)).msg ?? {});
    const isBorrowed = /is\s+read\s+as\s+2\.\d\d\s+reads/.test(output);
    return group.map((play): [Play, Outcome] => {
      const answer = printed.flatMap((messages) => messages[ids.get(play)] ?? []);
      // The placeholder of `omit` differs from run to run.
      const steady = answer.map((text: string) => text.replace(/__omit_place_holder__[\da-f]{40}/g, '<omit>'));
      return [play, { answer: hasFailed ? null : steady, isBorrowed }];
    });
  });
  return new Map(outcomes);
}
