// Usage: npm run bench -- [--tasks N] [--rounds N] [PART...]. docs/performance.md gives the method and the figures.
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { findProgram } from '../agent/host/programs.ts';
import { messageOf } from '../agent/values/errors.ts';
import { growth } from './growth.ts';
import { CONTENDERS, sideBySide } from './side-by-side.ts';
import { ACCOUNT, TARGET } from './site.ts';
import { webhook } from './webhook.ts';

const PARTS = [...Object.keys(CONTENDERS), 'webhook', 'growth'];
const PACKAGES =
  'git time ansible-core python3-apt cfengine3 puppet puppet-module-puppetlabs-stdlib';

function count(flag: string, text: string) {
  if (!/^[1-9]\d*$/.test(text)) throw new Error(`--${flag} takes a number above 0, not '${text}'`);
  return Number(text);
}

async function main() {
  const { values, positionals } = parseArgs({
    options: {
      tasks: { type: 'string', default: '200' },
      rounds: { type: 'string', default: '21' },
    },
    allowPositionals: true,
  });
  const tasks = count('tasks', values.tasks);
  const rounds = count('rounds', values.rounds);
  const parts = positionals.length > 0 ? positionals : PARTS;
  const unknown = parts.find((part) => !PARTS.includes(part));
  if (unknown !== undefined) throw new Error(`'${unknown}' is not one of: ${PARTS.join(' ')}`);
  if (process.env.KEDGE_TEST_DISPOSABLE_HOST !== '1' || process.geteuid?.() !== 0) {
    throw new Error(
      `This replaces ${TARGET} and the account ${ACCOUNT}. Run it as root on a throwaway Debian host, with KEDGE_TEST_DISPOSABLE_HOST=1.`,
    );
  }
  const names = parts.filter((part) => part in CONTENDERS);
  const programs = ['git', 'time', ...names.filter((name) => name !== 'kedge')];
  const missing = programs.find((name) => !findProgram(name.replace('-pipelining', '')));
  if (missing !== undefined) throw new Error(`${missing} is missing: apt-get install ${PACKAGES}`);

  // Node would read this bundle of certificates at every start.
  delete process.env.NODE_EXTRA_CA_CERTS;
  console.log(`Node ${process.version} on ${cpus().length} × ${cpus()[0]?.model}`);
  if (names.length > 0) sideBySide(names, tasks, rounds);
  if (parts.includes('webhook')) await webhook(tasks, rounds);
  if (parts.includes('growth')) growth();
}

main().catch((error) => {
  console.error(messageOf(error));
  process.exitCode = 1;
});
