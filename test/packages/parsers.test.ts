import assert from 'node:assert/strict';
import { test } from 'node:test';
import {
  grantStatements,
  parseGrants,
  parsePrivileges,
} from '../../agent/modules/databases/support/mysql/privileges.ts';
import { parseTransaction } from '../../agent/modules/packages/support/rpm/dnf-program.ts';
import { RepoFile } from '../../agent/modules/packages/support/rpm/repo-file.ts';
import { seeded } from '../support/random.ts';

test("reads dnf's table where a name has a line to itself, and passes over what is skipped", () => {
  const table = `Upgrading:
 a-package-with-a-name-that-is-too-long
                x86_64    1:2.0-1.el9     base     5.4 k
     replacing  old.x86_64 1.0-1
Skipping packages with conflicts:
 other          noarch    1.0-1           base     5.4 k

Transaction Summary`;
  const changes = parseTransaction(table).map(({ name, after }) => `${name} ${after}`);
  assert.deepEqual(changes, ['a-package-with-a-name-that-is-too-long 1:2.0-1.el9']);
});

test('an edit of a .repo file reads back, settles, and leaves the other sections as they were', () => {
  const { pick, many } = seeded(3);
  const others = (file: RepoFile) =>
    file.sections
      .filter(({ name }) => name !== 'ours')
      .map(({ name, settings }) => [name, settings]);
  for (let round = 0; round < 300; round++) {
    const body = () =>
      many(4, () => pick(['a=1', 'b = x y', 'c=one\n  two', '# note', '', '; more']));
    const lines = ['first', 'ours', 'last'].flatMap((name) => pick([[], [`[${name}]`, ...body()]]));
    const file = new RepoFile(lines.join('\n').replaceAll('\n', pick(['\n', '\r\n'])));
    const settings = new Map(
      many(3, () => [pick(['a', 'b', 'url']), pick(['1', 'x=y', 'one\ntwo', ''])] as const),
    );
    const edited = file.with('ours', settings, ' = ');
    assert.deepEqual(
      edited.sections.find(({ name }) => name === 'ours').settings,
      settings,
      edited.text,
    );
    assert.equal(edited.with('ours', settings, ' = ').text, edited.text);
    assert.deepEqual(others(edited), others(file));
    assert.deepEqual(others(edited.without('ours')), others(file));
  }
});

test('MySQL privileges are the same in any order and spelling', () => {
  const held = parseGrants([
    "GRANT BINLOG MONITOR ON *.* TO `u`@`h` IDENTIFIED BY PASSWORD '*AB'",
    'GRANT ALL PRIVILEGES ON `a.b`.* TO `u`@`h` WITH GRANT OPTION',
    'GRANT SELECT (`Id`, `b`), INSERT ON `db`.`t ON x` TO `u`@`h`',
    'GRANT `role` TO `u`@`h`',
  ]);
  const plan = (priv: string) => grantStatements(held, parsePrivileges(priv), 'replace', 'u');
  assert.deepEqual(
    plan('db.`t ON x`:insert,select(b,id)/`a.b`.*:GRANT,ALL/*.*:REPLICATION CLIENT'),
    [],
  );
  assert.deepEqual(plan('db.`t ON x`:insert,select(id)/a.b.*:ALL'), [
    'REVOKE REPLICATION CLIENT ON *.* FROM u',
    'REVOKE GRANT OPTION ON `a.b`.* FROM u',
    'REVOKE SELECT (`b`) ON `db`.`t ON x` FROM u',
  ]);
});
