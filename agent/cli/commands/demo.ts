import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { scratchFolder } from '../../host/temporary.ts';
import { EXIT } from '../../values/errors.ts';
import { defineCommand } from '../command.ts';
import { runDemo } from '../demo/demo.ts';

export default defineCommand({
  summary:
    'Watch an agent converge on a sample repository, and a canary stop a bad commit. ' +
    'It touches only a scratch folder.',
  flags: { keep: { type: 'boolean', help: 'Keep the scratch folder, to look around in.' } },
  examples: [['kedge demo', 'Start an agent, commit a change, and see it applied.']],
  async run({ keep }) {
    const folder = keep ? mkdtempSync(join(tmpdir(), 'kedge-demo-')) : scratchFolder();
    await runDemo(folder);
    const next = keep
      ? `Try: kedge history --config ${join(folder, 'kedge.yml')}`
      : 'The scratch folder is removed.';
    process.stdout.write(`\n== Done. ${next}\n`);
    return EXIT.ok;
  },
});
