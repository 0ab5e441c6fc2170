// Cases that change users, packages and services. They run inside a throwaway host, never in `npm test`.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { moduleCases } from '../support/module-cases.ts';

assert.ok(process.env.KEDGE_TEST_DISPOSABLE_HOST, 'these cases change the machine: run them on a throwaway host');
process.env.FIXTURES = join(__dirname, 'fixtures');
moduleCases(join(__dirname, 'cases'), { concurrency: 1 });
