// Programs that start another program: flock, nice, env, sudo and their like.
import { basename } from 'node:path';
import type { Field } from './state.ts';

/** How a wrapper starts its command. */
export interface Launch {
  readonly argv: readonly Field[];
  readonly user?: Field;
  readonly folder?: Field;
  /** As for a login: the user's profile is read, and the command starts in their home. */
  readonly isLogin?: boolean;
  /** The variables that the command inherits, if not all. */
  readonly keeps?: readonly string[];
  readonly setsHome?: boolean;
  /** NAME=value words. */
  readonly variables?: readonly Field[];
  readonly timeout?: Field;
  /** What the agent does in the wrapper's place. */
  readonly note?: string;
}

type Options = ReadonlyMap<string, Field>;

interface Wrapper {
  /** Every spelling of each option, with | between, and a final = if it takes a value. */
  readonly options: string;
  /** How many operands come before the command. Options may follow them if `mixes`. */
  readonly operands?: number;
  readonly mixes?: boolean;
  launch?(options: Options, operands: readonly Field[], argv: readonly Field[]): Launch;
  readonly note?: string;
}

const ONE_AT_A_TIME = 'is not needed: kedge makes one run at a time';
const PRIORITY = 'is left out. To lower the priority of runs: systemctl edit kedge, with Nice=';

function inShell(command: Field): Field[] {
  return [{ text: 'sh' }, { text: '-c' }, command];
}

function splitVariables(words: readonly Field[]): Pick<Launch, 'variables' | 'argv'> {
  const count = [...words, { text: '' }].findIndex(({ text }) => !/^\w+=/.test(text));
  return { variables: words.slice(0, count), argv: words.slice(count) };
}

function switchUser(options: Options, operands: readonly Field[]): Launch {
  const dashes = operands[0]?.text === '-' ? 1 : 0;
  const isLogin = dashes > 0 || options.has('-l');
  const named = options.get('-u');
  const command = options.get('-c');
  const argv = named ? operands : command && inShell(command);
  return {
    argv: argv ?? [],
    user: named ?? operands[dashes] ?? { text: 'root' },
    isLogin,
    keeps: isLogin ? [] : undefined,
    setsHome: isLogin || !options.has('-m'),
  };
}

const SU: Wrapper = {
  options: '-c|--command= -l|--login -s|--shell= -u|--user= -m|-p|--preserve-environment',
  operands: Infinity,
  mixes: true,
  launch: switchUser,
};

const WRAPPERS: Readonly<Record<string, Wrapper>> = {
  flock: {
    options:
      '-n|--nb|--nonblock|--nonblocking -x|-e|--exclusive -o|--close -F|--no-fork --verbose ' +
      '-w|--wait|--timeout= -E|--conflict-exit-code=',
    operands: 1,
    note: ONE_AT_A_TIME,
    launch(_options, _operands, argv) {
      const [first, command] = argv;
      const hasScript = command && ['-c', '--command'].includes(first?.text ?? '');
      return { argv: hasScript ? inShell(command) : argv };
    },
  },
  'run-one': { options: '', note: ONE_AT_A_TIME },
  lckdo: { options: '-w -W= -q -x -e -E= -n', operands: 1, note: ONE_AT_A_TIME },
  nice: { options: '-n|--adjustment= -0|-1|-2|-3|-4|-5|-6|-7|-8|-9', note: PRIORITY },
  ionice: { options: '-c|--class= -n|--classdata= -t|--ignore', note: PRIORITY },
  chrt: { options: '-i|--idle -b|--batch -o|--other', operands: 1, note: PRIORITY },
  timeout: {
    options: '-k|--kill-after= -s|--signal= --foreground --preserve-status -v|--verbose',
    operands: 1,
    launch: (_options, [timeout], argv) => ({ argv, timeout }),
  },
  nohup: { options: '' },
  exec: { options: '' },
  command: { options: '' },
  time: { options: '-p -v' },
  setsid: { options: '-w|--wait -f|--fork' },
  stdbuf: { options: '-i|--input= -o|--output= -e|--error=' },
  unbuffer: { options: '' },
  chronic: { options: '-e -v' },
  cronic: { options: '' },
  'systemd-cat': { options: '-t|--identifier= -p|--priority= --stderr-priority=' },
  'systemd-inhibit': {
    options: '--what= --who= --why= --mode=',
    note: 'is left out: a run does not hold off sleep or shutdown',
  },
  env: {
    options: '-i|--ignore-environment -C|--chdir=',
    launch: (options, _operands, words) => ({
      ...splitVariables(words),
      keeps: options.has('-i') ? [] : undefined,
      folder: options.get('-C'),
    }),
  },
  sudo: {
    options: '-u|--user= -H|--set-home -i|--login -n|--non-interactive -E|--preserve-env',
    launch(options, _operands, words) {
      const keepsAll = options.get('-E')?.text === '';
      return {
        ...splitVariables(words),
        user: options.get('-u') ?? { text: 'root' },
        isLogin: options.has('-i'),
        keeps: keepsAll ? undefined : (options.get('-E')?.text.split(',') ?? []),
        setsHome: !keepsAll || options.has('-H') || options.has('-i'),
      };
    },
  },
  su: SU,
  runuser: SU,
};

/** Takes one word of options, and its value, from the start of `words`. False if one is unknown. */
function takeOptions(wrapper: Wrapper, words: Field[], found: Map<string, Field>): boolean {
  const word = words.shift() ?? { text: '' };
  const [, spelling = '', attached] = /^(--[^=]+|-.)(?:=?([^]+))?$/.exec(word.text) ?? [];
  const spellingsOf = (option: string): string[] => option.replace(/=$/, '').split('|');
  const option = wrapper.options.split(' ').find((each) => spellingsOf(each).includes(spelling));
  if (option === undefined) return false;
  const isCluster = !option.endsWith('=') && !spelling.startsWith('--');
  let value: Field | undefined = { ...word, text: isCluster ? '' : (attached ?? '') };
  if (option.endsWith('=') && attached === undefined) value = words.shift();
  if (isCluster && attached !== undefined) words.unshift({ text: `-${attached}` });
  if (value) found.set(spellingsOf(option)[0] ?? '', value);
  return value !== undefined;
}

/** Undefined for a program that is no wrapper, or that has an option which is not known here. */
export function launchOf([program, ...args]: readonly Field[]): Launch | undefined {
  const name = basename(program?.text ?? '');
  const wrapper = Object.hasOwn(WRAPPERS, name) ? WRAPPERS[name] : undefined;
  if (!wrapper) return undefined;
  const words = [...args];
  const options = new Map<string, Field>();
  const operands: Field[] = [];
  while (words[0] && words[0].text !== '--') {
    const isOption = /^-./.test(words[0].text) && (wrapper.mixes || operands.length === 0);
    if (isOption && !takeOptions(wrapper, words, options)) return undefined;
    if (isOption) continue;
    if (operands.length >= (wrapper.operands ?? 0)) break;
    operands.push(...words.splice(0, 1));
  }
  if (words[0]?.text === '--') words.shift();
  const missing = (wrapper.operands ?? 0) - operands.length;
  operands.push(...words.splice(0, missing));
  const launch = wrapper.launch?.(options, operands, words) ?? { argv: words };
  return { ...launch, note: wrapper.note && `${name} ${wrapper.note}` };
}
