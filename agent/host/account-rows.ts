// Reads the account files under /etc as the C library does, also where someone has edited them.

export type Database = 'passwd' | 'group' | 'shadow';

const ID_COLUMNS: Readonly<Record<Database, readonly number[]>> = {
  passwd: [2, 3],
  group: [2],
  shadow: [],
};
const MEMBERS_COLUMN = 3;
const LARGEST_ID = 2 ** 32 - 1;

function isId(field = ''): boolean {
  return /^\s*\+?\d+$/.test(field) && Number(field) <= LARGEST_ID;
}

/** Blanks before a name are dropped. Those after it are part of it. */
function tidyMembers(members = ''): string {
  return members
    .split(',')
    .map((name) => name.trimStart())
    .filter(Boolean)
    .join(',');
}

/** A row whose id is no number is no account. Read as 0, it would be root's. */
export function parseRows(database: Database, text: string): string[][] {
  const idColumns = ID_COLUMNS[database];
  const rows = text
    .split('\n')
    .map((line) => line.trimStart())
    .filter((line) => /^[^#+-]/.test(line))
    .map((line) => line.split(':'))
    .filter((row) => idColumns.every((column) => isId(row[column])));
  for (const row of rows) {
    for (const column of idColumns) row[column] = String(Number(row[column]));
    if (database === 'group') row[MEMBERS_COLUMN] = tidyMembers(row[MEMBERS_COLUMN]);
  }
  return rows;
}
