import { asVariables, DEFAULT_FACT_PATH, gatherFacts } from '../../facts/gather.ts';
import { EXIT, KedgeError } from '../../values/errors.ts';
import { dumpJson } from '../../values/json.ts';
import { suggest } from '../../values/suggest.ts';
import { defineCommand } from '../command.ts';

export default defineCommand({
  summary: "Print this host's facts as JSON.",
  operands: '[PATTERN...]',
  flags: {
    subset: {
      type: 'list',
      value: 'NAMES',
      help: 'Gather these subsets, as `gather_subset` does.',
    },
    'fact-path': {
      type: 'string',
      value: 'DIR',
      help: `Read local facts here, not in ${DEFAULT_FACT_PATH}.`,
    },
  },
  examples: [
    ['kedge facts', 'Every fact.'],
    [
      "kedge facts 'distribution*' default_ipv4",
      'Those whose name matches, with or without "ansible_".',
    ],
    [
      "kedge facts --subset '!all,!min,network'",
      'The network facts, and those that they depend on.',
    ],
  ],
  run(flags, patterns) {
    const facts = gatherFacts({
      subsets: flags.subset.flatMap((names) => names.split(',')),
      factPath: flags['fact-path'],
      env: process.env,
      warn: (message) => process.stderr.write(`[WARNING]: ${message}\n`),
    });
    const shown = asVariables(facts, patterns);
    if (shown.size === 0) {
      const hint = suggest(patterns[0]?.replace(/^ansible_/, '') ?? '', facts.keys() as string[]);
      throw new KedgeError(`no fact matches ${patterns.join(' or ')}`, { hint });
    }
    process.stdout.write(`${dumpJson(shown, { indent: 4, sortKeys: true, ensureAscii: false })}\n`);
    return EXIT.ok;
  },
});
