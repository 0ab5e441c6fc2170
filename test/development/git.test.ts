import { join } from 'node:path';
import { describe } from 'node:test';
import { GIT_ENV } from '../support/git.ts';
import { moduleCases } from '../support/module-cases.ts';
import { needs } from '../support/needs.ts';

// git takes a submodule from a local path only where it is told to.
const LOCAL_SUBMODULES = { GIT_ALLOW_PROTOCOL: 'file' };
Object.assign(process.env, GIT_ENV, LOCAL_SUBMODULES, { FIXTURES: join(__dirname, 'fixtures') });

describe('against real repositories', needs('git'), () =>
  moduleCases(join(__dirname, 'cases'), { concurrency: 2 }),
);
