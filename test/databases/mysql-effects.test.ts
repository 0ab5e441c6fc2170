import assert from 'node:assert/strict';
import { test } from 'node:test';
import { isChange } from '../../agent/modules/databases/support/mysql/effects.ts';

const CASES = [
  { sql: 'SET @a = 1; CREATE TABLE t (a int)', changed: true },
  { sql: '/*!50001 CREATE VIEW v AS SELECT 1 */', changed: true },
  { sql: "SELECT 'a; DROP b' -- ; DROP c", changed: false },
  { sql: 'SELECT 1 INTO @a', affected: 1, changed: false },
  { sql: 'SELECT 1; DELETE FROM t', affected: 1, changed: true },
  { sql: 'CREATE INDEX IF NOT EXISTS i ON t (a, b)', notes: [1061], changed: false },
  { sql: 'ALTER TABLE t ADD IF NOT EXISTS a decimal(3, 1)', notes: [1060], changed: false },
  { sql: 'ALTER TABLE t ADD IF NOT EXISTS a int, ADD b int', notes: [1060], changed: true },
  { sql: "DROP USER IF EXISTS 'a', 'b'", notes: [1974], changed: true },
  { sql: "DROP USER IF EXISTS 'a', 'b'", notes: [1974, 1974], changed: false },
  { sql: 'DROP TABLE IF EXISTS a; CREATE TABLE a (b int)', notes: [1051], changed: true },
];

test("whether a query for MariaDB changed anything, by its text and the server's answer", () => {
  for (const { sql, affected = 0, notes = [], changed } of CASES) {
    assert.equal(isChange(sql, { rows: [], affected, notes, milliseconds: 0 }), changed, sql);
  }
});
