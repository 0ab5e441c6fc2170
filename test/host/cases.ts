// Cases that change users, packages and services. They run inside a throwaway host, never in `npm test`.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { moduleCases } from '../support/module-cases.ts';

assert.ok(
  process.env.KEDGE_TEST_DISPOSABLE_HOST,
  'these cases change the machine: run them on a throwaway host',
);

/** Accounts, units, packages and all other settings. The tools for accounts make their lock also when they refuse. */
const CONFIGURATION = `find /etc /var/lib/dpkg/status ! -name .pwd.lock -printf '%p %m %U %G %l\\n' \\
  -type f -exec cksum {} + | sort`;

process.env.FIXTURES = join(__dirname, 'fixtures');
moduleCases(join(__dirname, 'cases'), { concurrency: 1, observe: CONFIGURATION });
