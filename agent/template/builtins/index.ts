import type { Filter, PluginGroup, Test } from '../plugin.ts';

export const jinjaFilters: PluginGroup<Filter>[] = [
  {
    names: 'abs attr count d default float int length list round string'.split(' '),
    load: () => (require('./values.ts') as typeof import('./values.ts')).VALUE_FILTERS,
  },
  {
    names:
      'capitalize center filesizeformat format indent join lower replace title trim truncate upper wordcount'.split(
        ' ',
      ),
    load: () => (require('./text.ts') as typeof import('./text.ts')).TEXT_FILTERS,
  },
  {
    names: [
      'batch dictsort first groupby items last map max min reject rejectattr reverse',
      'select selectattr slice sort sum',
    ].flatMap((line) => line.split(' ')),
    load: () => (require('./sequences.ts') as typeof import('./sequences.ts')).SEQUENCE_FILTERS,
  },
  {
    names: 'e escape forceescape safe striptags tojson urlencode xmlattr'.split(' '),
    load: () => (require('./html.ts') as typeof import('./html.ts')).HTML_FILTERS,
  },
  { names: ['pprint'], load: () => require('./pprint.ts') as typeof import('./pprint.ts') },
  { names: ['urlize'], load: () => require('./urlize.ts') as typeof import('./urlize.ts') },
  { names: ['wordwrap'], load: () => require('./wordwrap.ts') as typeof import('./wordwrap.ts') },
];

export const jinjaTests: PluginGroup<Test>[] = [
  {
    names: [
      'boolean callable defined divisibleby escaped even false filter float in integer ' +
        'iterable lower mapping none',
      'number odd sameas sequence string test true undefined upper',
      '== eq equalto != ne < lt lessthan <= le > gt greaterthan >= ge',
    ].flatMap((line) => line.split(' ')),
    load: () => (require('./tests.ts') as typeof import('./tests.ts')).TESTS,
  },
];
