import { join } from 'node:path';
import { moduleCases } from '../support/module-cases.ts';

process.env.FIXTURES = join(__dirname, 'fixtures');
moduleCases(join(__dirname, 'cases'), { concurrency: 2 });
