import '../../scripts/text-imports.ts';
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { parse } from 'yaml';
import { commands } from '../../agent/cli/catalog.generated.ts';
import { COMMON_FLAGS } from '../../agent/cli/command.ts';
import { parseFlags, takesValue } from '../../agent/cli/flags.ts';

const released: Record<string, string> = parse(
  readFileSync(join(__dirname, 'first-release-flags.yml'), 'utf8'),
);

test('each flag of the first release, and each abbreviation of one, still means that flag', () => {
  for (const [command, list] of Object.entries(released)) {
    const specs = { ...commands.get(command)().flags, ...COMMON_FLAGS };
    const names = list.split(' ');
    for (const name of names) {
      const [, flag] = Object.entries(specs).find(([own, { aliases = [] }]) =>
        [own, ...aliases].includes(name),
      );
      const given = (spelling) =>
        parseFlags(specs, [`--${spelling}${takesValue(flag) ? '=x' : ''}`]);
      for (let length = 1; length < name.length; length++) {
        const short = name.slice(0, length);
        if (names.some((other) => other !== name && other.startsWith(short))) continue;
        assert.deepEqual(given(short), given(name), `${command} --${short}`);
      }
    }
  }
});
