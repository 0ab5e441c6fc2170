import assert from 'node:assert/strict';
import { test } from 'node:test';
import { fillPlaceholders } from '../../agent/modules/databases/support/placeholders.ts';
import { splitStatements } from '../../agent/modules/databases/support/postgresql/sql-text.ts';
import { sqlOf, valueOf } from '../../agent/modules/databases/support/postgresql/values.ts';
import { toJson } from '../../agent/values/convert.ts';
import { seeded } from '../support/random.ts';

const fill = (query: string, ...values) =>
  fillPlaceholders(query, { positional_args: values, named_args: undefined }, sqlOf);

test('no argument ends its statement, or becomes a command of psql', () => {
  const { pick, many } = seeded(3);
  const pieces = [
    "'",
    '"',
    '\\',
    ';',
    '$$',
    '--',
    '/*',
    '*/',
    '\n',
    '(',
    ')',
    '%s',
    'é',
    'E',
    ' COMMIT',
  ];
  const text = () => many(8, () => pick(pieces)).join('');
  for (let round = 0; round < 500; round++) {
    const sql = fill('SELECT %s, 1-%s, %s; SHOW x', text(), -round, [text(), null]);
    const found = splitStatements(sql).map(({ verb, isPlain }) => `${verb} ${isPlain}`);
    assert.deepEqual(found, ['SELECT true', 'SHOW true'], sql);
  }
});

test('statements are told apart outside quotes and comments', () => {
  const verbs = (sql: string) =>
    splitStatements(sql).map(({ verb, isPlain }) => (isPlain ? verb : '?'));
  assert.deepEqual(verbs('/* a /* ; */ ; */ (select $a$ $$; $a$, ";"); -- ;\ncommit;;'), [
    'SELECT',
    'COMMIT',
  ]);
  assert.deepEqual(verbs("select 1 \\gset; select 'open"), ['?', '?']);
});

test('placeholders must fit their arguments', () => {
  assert.equal(fill("LIKE 'a%'"), "LIKE 'a%'");
  assert.throws(() => fill("%s LIKE 'a%'", 1), /write a percent sign as %%/);
  assert.throws(() => fill('%s %s', 1), /no argument/);
  assert.throws(() => fill('%s', 1, 2), /fewer placeholders/);
});

test("PostgreSQL's text becomes values", () => {
  const cases = [
    ['[0:1][1:1]={{1},{NULL}}', 'integer[]', [[1], [null]]],
    ['{"NULL","a\\"{"}', 'text[]', ['NULL', 'a"{']],
    ['{}', 'boolean[]', []],
    ['2020-01-02 03:04:05+02', 'timestamp with time zone', '2020-01-02T03:04:05+02:00'],
    ['-00:00:01.5', 'interval', '-1 day, 23:59:58.500000'],
  ] as const;
  for (const [text, type, wanted] of cases) assert.deepEqual(toJson(valueOf(text, type)), wanted);
});
