import { join } from 'node:path';
import { moduleCases } from '../support/module-cases.ts';

moduleCases(join(__dirname, 'cases'), { concurrency: 2 });
