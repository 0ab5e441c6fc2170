import { basename } from 'node:path';
import { linkName, namesIn, peek } from '../../facts/read.ts';
import { messageOf } from '../../values/errors.ts';
import { compileRegex } from '../../values/regex/regex.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { defineModule } from '../kit/module.ts';

interface Process {
  pid: number;
  name: string;
  argv: string[];
}

/** The kernel keeps no more of a name. */
const LONGEST_NAME = 15;

function processes(): Process[] {
  const pids = namesIn('/proc')
    .filter((entry) => /^\d+$/.test(entry))
    .map(Number);
  return pids
    .sort((one, other) => one - other)
    .map((pid) => {
      const argv = (peek(`/proc/${pid}/cmdline`) ?? '').split('\0').filter(Boolean);
      const short = (peek(`/proc/${pid}/comm`) ?? '').trimEnd();
      const long = basename(argv[0] ?? '');
      const isCut = short.length >= LONGEST_NAME && long.startsWith(short);
      return { pid, name: isCut ? long : short, argv };
    });
}

function named(wanted: string): (process: Process) => boolean {
  return ({ name, argv }) =>
    [name, argv[0]].some((each) => each && each.toLowerCase() === wanted.toLowerCase());
}

function matching(pattern: string, ignoresCase: boolean): (process: Process) => boolean {
  try {
    const regex = compileRegex(ignoresCase ? `(?i)${pattern}` : pattern);
    return (each) =>
      [each.name, linkName(`/proc/${each.pid}/exe`), each.argv.join(' ')].some(
        (text) => text && regex.search(text),
      );
  } catch (error) {
    throw new ModuleFailure(`'${pattern}' is not a valid regular expression: ${messageOf(error)}`);
  }
}

export default defineModule({
  name: 'pids',
  collection: 'community.general',
  summary: 'Gives the IDs of the processes that have a name, or match a pattern.',
  notes: ['It reads /proc, and needs no psutil.'],
  options: {
    name: {
      type: 'str',
      doc: "A process's name, or the first word of its command line, in any case.",
    },
    pattern: {
      type: 'str',
      doc: "A regular expression for its name, its program's or its command line.",
    },
    ignore_case: { type: 'bool', default: false, doc: 'For `pattern`.' },
  },
  rules: { requiredOneOf: [['name', 'pattern']], mutuallyExclusive: [['name', 'pattern']] },
  traits: { informs: true },
  returns: { pids: 'The IDs, in order.' },
  plan({ name = '', pattern, ignore_case }) {
    const isWanted = pattern === undefined ? named(name) : matching(pattern, ignore_case);
    return {
      pids: processes()
        .filter(isWanted)
        .map(({ pid }) => pid),
    };
  },
});
