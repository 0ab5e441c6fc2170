import { resolve } from 'node:path';
import { findOwners, ownershipJson, ownershipText } from '../../drift/why.ts';
import { History } from '../../report/history.ts';
import { EXIT, KedgeError } from '../../values/errors.ts';
import { defineCommand } from '../command.ts';
import { misuse } from '../complaints.ts';
import { hostSettings, JSON_FLAG, printJson, STATE_FLAG } from '../host-settings.ts';

export default defineCommand({
  summary: 'Show which task manages a path, and when it was last changed or repaired.',
  operands: 'PATH',
  flags: { ...JSON_FLAG, ...STATE_FLAG },
  examples: [
    [
      'kedge why /etc/nginx/nginx.conf',
      'Show the task, its file and line, its role and its commit.',
    ],
  ],
  run(flags, [path, ...others]) {
    if (!path || others.length > 0) return misuse('Name one path');
    const whole = resolve(path);
    const { stateDir } = hostSettings(flags);
    const { found, above } = findOwners(stateDir, whole);
    if (found.length === 0 && new History(stateDir).read().runs.length === 0)
      throw new KedgeError(`${whole} is not managed: no run has ended on this host yet`);
    if (found.length === 0) {
      const hint = above
        ? `A folder above it is: kedge why ${above}`
        : 'What a command or a package writes is not known.';
      throw new KedgeError(`${whole} is not managed by any task of the last run`, { hint });
    }
    if (flags.json) printJson(found.map(ownershipJson));
    else process.stdout.write(found.map(ownershipText).join('\n'));
    return EXIT.ok;
  },
});
