import { join } from 'node:path';
import { playbookCases } from '../support/playbook-cases.ts';

playbookCases(join(__dirname, 'cases'));
