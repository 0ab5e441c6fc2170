// How each change to iptables is undone. `program` is the command line up to and including the
// table.
import type { Reversal } from '../../../host/undo.ts';
import type { IptablesOptions } from './iptables-options.ts';

type Words = readonly string[];

function subjectOf(program: Words, what: string): string {
  return `${what} (${program[0]}, ${program.at(-1)})`;
}

/**
 * A line of `iptables -S`, which puts a word with spaces in double quotes and escapes with a
 * backslash.
 */
export function wordsOfRule(line: string): string[] {
  return Array.from(line.matchAll(/"((?:[^"\\]|\\.)*)"|\S+/g), ([whole, quoted]) =>
    quoted === undefined ? whole : quoted.replace(/\\(.)/g, '$1'),
  );
}

export function rulesIn(listing: string): string[] {
  return listing.split('\n').filter((line) => line.startsWith('-A '));
}

/**
 * `number` is the place that the rule gets. Deleting by number is safe only while the whole chain
 * stays the same.
 */
export function undoAdding(program: Words, chain: string, rule: Words, number: number): Reversal {
  const subject = subjectOf(program, `rule ${number} of ${chain}`);
  return {
    subject,
    look: { argv: [...program, '-C', chain, ...rule] },
    commands: [{ argv: [...program, '-D', chain, ...rule] }],
    discreet: {
      subject,
      look: { argv: [...program, '-S', chain] },
      commands: [{ argv: [...program, '-D', chain, String(number)] }],
      isPublic: true,
    },
  };
}

/** Words that iptables lists as they were given. A line that lacks one is not the task's rule. */
function literalWordsOf({ jump, source, destination_port: port }: IptablesOptions): string[] {
  const given = (value: string | undefined, plain: RegExp): string[] =>
    value && plain.test(value) ? [value] : [];
  const addresses = given(source, /^([1-9]\d*|0)(\.([1-9]\d*|0)){3}$/).filter(
    (address) => address !== '0.0.0.0',
  );
  return [
    ...given(jump, /^(ACCEPT|DROP|REJECT|RETURN|LOG)$/),
    ...given(port, /^[1-9]\d*$/),
    ...addresses,
  ];
}

/**
 * For a step that removes a task's rule or, without one, all rules of a listing. Only iptables
 * knows which line that rule is, so each likely one gets a reversal, and those that are still there
 * afterwards come to nothing. A rule goes back to its old place.
 */
export function undoRemoving(
  program: Words,
  scope: Words,
  listing: string,
  one?: IptablesOptions,
): Reversal[] {
  const counts = new Map<string, number>();
  const landmarks = one ? literalWordsOf(one) : [];
  const seen = new Set<string>();
  return rulesIn(listing).flatMap((line) => {
    const [, chain = '', ...rule] = wordsOfRule(line);
    const number = (counts.get(chain) ?? 0) + 1;
    counts.set(chain, number);
    // Of a rule's copies, `-D` takes the first alone.
    if (one && (seen.has(line) || !landmarks.every((word) => line.includes(word)))) return [];
    seen.add(line);
    return {
      subject: subjectOf(program, `rule ${number} of ${chain}`),
      look: { argv: [...program, '-S', ...scope], line },
      commands: [
        {
          argv: [...program, '-I', chain, String(number), ...rule],
          fallback: [...program, '-A', chain, ...rule],
        },
      ],
    };
  });
}

export function undoPolicy(program: Words, chain: string, old: string): Reversal {
  return {
    subject: subjectOf(program, `the policy of ${chain}`),
    commands: [{ argv: [...program, '-P', chain, old] }],
    isPublic: true,
  };
}

export function undoChain(program: Words, chain: string, existed: boolean): Reversal {
  return {
    subject: subjectOf(program, `the chain ${chain}`),
    look: { argv: [...program, '-S', chain], line: `-N ${chain}` },
    commands: [{ argv: [...program, existed ? '-N' : '-X', chain] }],
    isPublic: true,
  };
}
