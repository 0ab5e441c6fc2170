// Runs generated plays, many to a playbook. Those of a group also share their tasks, and so fail
// together.
import { scratch } from '../../test/support/kedge.ts';
import { printedIn, runPlay } from '../../test/versions/probes.ts';
import { VARIABLES } from '../compare-jinja/expressions.ts';
import { MORE_VARIABLES, type Play } from './generate.ts';

/** What a play printed; null if it failed. */
export type Answer = string[] | null;
export type Runner = Parameters<typeof runPlay>[1];

const VARIABLE_FILES = { 'a.json': VARIABLES, 'b.json': JSON.stringify(MORE_VARIABLES) };

function playbookOf(tasks: object[]) {
  const play = {
    hosts: 'all',
    gather_facts: false,
    vars_files: Object.keys(VARIABLE_FILES),
    tasks,
  };
  // On many lines, since each error quotes its line.
  return JSON.stringify([play], null, 1);
}

const numbered = <Data>(data: Data, id: number): Data =>
  JSON.parse(JSON.stringify(data).replaceAll('§', `_${id}`));
const fileText = (id: number) => `={{ lookup('file', 'out${id}', rstrip=false) ~ '.' }}`;

/** kedge's console writes a control character as \x9f. */
const withJsonEscapes = (json: string) =>
  json.replace(/\\./g, (escape) => (escape === '\\x' ? '\\u00' : escape));

/** The tasks that a play needs of its own, and the message that it adds to its group's. */
function endOf({ kind, last }: Play, id: number): { task?: object; message?: unknown } {
  if (kind === 'show') return { message: last };
  if (kind === 'lookup') return { message: `={{ [lookup('template', 'file${id}')] | string }}` };
  if (kind === 'template')
    return { task: { template: { src: `file${id}`, dest: `./out${id}` } }, message: fileText(id) };
  if (kind === 'copy')
    return { task: { copy: { content: last, dest: `./out${id}` } }, message: fileText(id) };
  return {
    task: {
      debug: { msg: { [id]: kind === 'when' ? 'ran' : '={{ [item] | string }}' } },
      [kind]: last,
    },
  };
}

function blockOf(members: [number, Play][], index: number) {
  const facts = members
    .filter(([, { fact }]) => fact !== undefined)
    .map(([id, { fact }]) => [`f_${id}`, fact]);
  const ends = members.map(([id, play]) => ({ id, ...endOf(play, id) }));
  const messages = ends
    .filter(({ message }) => message !== undefined)
    .map(({ id, message }) => [id, message]);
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

export async function runGroups(groups: Play[][], runner: Runner): Promise<Map<Play, Answer>> {
  const plays = groups.flat();
  const ids = new Map(plays.map((play, id) => [play, id]));
  const members = groups.map((group) =>
    group.map((play): [number, Play] => [ids.get(play), numbered(play, ids.get(play))]),
  );
  const files = members.flat().filter(([, { kind }]) => kind === 'lookup' || kind === 'template');
  const cwd = scratch({
    ...VARIABLE_FILES,
    'play.yml': playbookOf(members.map(blockOf)),
    ...Object.fromEntries(files.map(([id, { last }]) => [`file${id}`, last as string])),
  });
  const { stdout, stderr } = await runPlay(cwd, runner);
  if (!stdout.includes('PLAY RECAP'))
    throw new Error(`The run ended early:\n${stdout.slice(-2000)}${stderr.slice(-2000)}`);

  const outputs = groups.map(() => '');
  for (const part of stdout.split(/^TASK \[#/m).slice(1)) outputs[parseInt(part)] += part;
  const answers = groups.flatMap((group, index) => {
    const output = outputs[index];
    const hasFailed = /^(fatal|failed): /m.test(output);
    const printed = printedIn(output).map((json) => JSON.parse(withJsonEscapes(json)).msg ?? {});
    return group.map((play): [Play, Answer] => {
      const answer = printed.flatMap((messages) => messages[ids.get(play)] ?? []);
      // The placeholder of `omit` differs from run to run.
      const steady = answer.map((text: string) =>
        text.replace(/__omit_place_holder__[\da-f]{40}/g, '<omit>'),
      );
      return [play, hasFailed ? null : steady];
    });
  });
  return new Map(answers);
}

/**
 * The plays whose first template fails, found in one task: an error in `changed_when` ends an item
 * and not its loop. For the others this says nothing.
 */
export async function failingAtOnce(plays: Play[], runner: Runner): Promise<Play[]> {
  const tried = plays.filter(({ fact, kind }) => fact !== undefined || kind === 'show');
  if (tried.length === 0) return [];
  const vars = tried.map(({ vars, fact, last }, id) =>
    numbered({ ...vars, 'first§': fact ?? last }, id),
  );
  const task = {
    debug: { msg: '' },
    vars: Object.assign({}, ...vars),
    loop: [...tried.keys()],
    changed_when: "lookup('vars', 'first_' ~ item) | string is none",
  };
  const cwd = scratch({ ...VARIABLE_FILES, 'play.yml': playbookOf([task]) });
  const { stdout } = await runPlay(cwd, runner);
  return [...stdout.matchAll(/^failed: \[localhost\] \(item=(\d+)\)/gm)].map(
    ([, id]) => tried[Number(id)],
  );
}
