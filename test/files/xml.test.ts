import assert from 'node:assert/strict';
import { test } from 'node:test';
import { applyXml } from '../../agent/modules/files/support/xml/apply.ts';
import { toValue } from '../../agent/values/convert.ts';
import { seeded } from '../support/random.ts';

const apply = (source, request) =>
  applyXml(source, 'test', { state: 'present', namespaces: { n: 'urn:n' }, ...request });
const SOURCE = "<a>\n <b x='1'>t</b>\n <c/>\n</a>\n";

const examples = [
  [{ xpath: '/a/b', value: 't' }, SOURCE],
  [{ xpath: '/a/b', attribute: 'y', value: '"' }, '<a>\n <b x="1" y="&quot;">t</b>\n <c/>\n</a>\n'],
  [{ xpath: '/a/b/@x', state: 'absent' }, '<a>\n <b>t</b>\n <c/>\n</a>\n'],
  [{ xpath: '/a/b', state: 'absent' }, '<a>\n <c/>\n</a>\n'],
  [
    { xpath: "/a/c/d[@id='3' and e='/']/f", value: 'v' },
    SOURCE.replace('<c/>', '<c><d id="3"><e>/</e><f>v</f></d></c>'),
  ],
  [{ xpath: '/a/c/@r' }, SOURCE.replace('<c/>', '<c r=""/>')],
  [{ xpath: '/a/c/n:d' }, SOURCE.replace('<c/>', '<c><n:d xmlns:n="urn:n"/></c>')],
  [
    { xpath: '/a/c', set_children: toValue(['e', { f: 'g' }, { h: { i: 'j', _: [{ k: 'l' }] } }]) },
    SOURCE.replace('<c/>', '<c><e/><f>g</f><h i="j"><k>l</k></h></c>'),
  ],
  [
    { xpath: '/a/b', add_children: ['<z>1</z>'], input_type: 'xml', insertafter: true },
    SOURCE.replace('<c/>', '<z>1</z><c/>'),
  ],
  [
    { pretty_print: true },
    `<?xml version='1.0' encoding='UTF-8'?>\n<a>\n  <b x="1">t</b>\n  <c/>\n</a>\n`,
  ],
];

for (const [request, expected] of examples) {
  test(`xml ${JSON.stringify(request)}`, () => {
    assert.equal(apply(SOURCE, request).edited, expected);
    if (!request.add_children)
      assert.equal(apply(expected, request).edited, expected, 'it settles');
  });
}

test('xml queries count, locate and read', () => {
  const source = '<a><b k="v"/><b>t</b></a>';
  assert.equal(apply(source, { xpath: '//b', count: true }).answer.count, 2);
  assert.deepEqual(apply(source, { xpath: 'b', print_match: true }).answer.matches, [
    '/a/b[1]',
    '/a/b[2]',
  ]);
  assert.deepEqual(apply(source, { xpath: '/a/b', content: 'attribute' }).answer.matches, [
    { b: { k: 'v' } },
    { b: {} },
  ]);
});

test('xml refuses a path that it cannot create', () => {
  for (const xpath of ['/other', '//z', '/a/b[5]', '/a/['])
    assert.throws(() => apply(SOURCE, { xpath }), /Xpath|xpath/);
});

test('an xml edit leaves the rest of a random document as it was spelled', () => {
  const leaves = [
    '\n  ',
    'é &amp; &#65; >',
    '<!-- <c> -->',
    '<![CDATA[<&]]>',
    '<?pi x?>',
    '<e />',
    "<e\n k = '>'></e>",
  ];
  for (let seed = 1; seed <= 300; seed++) {
    const { pick, many, below } = seeded(seed);
    const content = (depth) =>
      many(3, () =>
        depth > 0 && below(3) === 0 ? `<p>${content(depth - 1)}</p>` : pick(leaves),
      ).join('');
    const head = pick(['', '<?xml version="1.0"?>\n', '<!DOCTYPE r SYSTEM "r.dtd">\n<!-- c -->\n']);
    const source = `${head}<r>${content(2)}<v>old</v>${content(2)}</r>${pick(['', '\n', '\n<!-- > -->\n'])}`;
    assert.equal(
      apply(source, { xpath: '/r/v', value: 'new' }).edited,
      source.replace('old', 'new'),
      `seed ${seed}`,
    );
  }
});
