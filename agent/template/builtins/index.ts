import type { Filter, PluginGroup, Test } from '../plugin.ts';

export const jinjaFilters: PluginGroup<Filter>[] = [
  {
    names: 'abs attr count d default float int length list round string'.split(' '),
    load: () => (require('./values.ts') as typeof import('./values.ts')).VALUE_FILTERS,
  },
];

export const jinjaTests: PluginGroup<Test>[] = [
  {
    names: [
      'boolean callable defined divisibleby escaped even false filter float in integer iterable lower mapping none',
      'number odd sameas sequence string test true undefined upper',
      '== eq equalto != ne < lt lessthan <= le > gt greaterthan >= ge',
    ].flatMap((line) => line.split(' ')),
    load: () => (require('./tests.ts') as typeof import('./tests.ts')).TESTS,
  },
];
