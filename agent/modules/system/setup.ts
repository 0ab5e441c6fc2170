import {
  asVariables,
  DEFAULT_FACT_PATH,
  DEFAULT_TIMEOUT_SECONDS,
  gatherFacts,
} from '../../facts/gather.ts';
import { defineModule } from '../kit/module.ts';

export default defineModule({
  name: 'setup',
  summary: 'Gathers facts about this host.',
  notes: ['docs/facts.md lists the facts and the subsets.'],
  options: {
    gather_subset: {
      type: 'list',
      default: ['all'],
      doc:
        'The subsets to gather besides `min`, such as `network`. ' +
        'One that starts with ! is left out.',
    },
    filter: {
      type: 'list',
      default: [],
      doc: 'Shell patterns. Only facts whose name matches one are returned.',
    },
    fact_path: {
      type: 'path',
      default: DEFAULT_FACT_PATH,
      doc: 'A folder of *.fact files for `ansible_local`: JSON, INI, or programs that print either.',
    },
    gather_timeout: {
      type: 'int',
      default: DEFAULT_TIMEOUT_SECONDS,
      doc: 'The seconds that each program which a fact needs may take.',
    },
  },
  returns: { ansible_facts: 'The facts.' },
  traits: { informs: true, gathersFacts: true },
  plan(options, task) {
    const facts = gatherFacts({
      subsets: options.gather_subset,
      factPath: options.fact_path,
      timeoutSeconds: options.gather_timeout,
      env: task.env,
      warn: (message) => task.warn(message),
    });
    return { ansible_facts: asVariables(facts, options.filter) };
  },
});
