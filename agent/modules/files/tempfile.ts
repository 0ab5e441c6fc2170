import { randomBytes } from 'node:crypto';
import { resolve } from 'node:path';
import { statOf } from '../../host/files.ts';
import { fileFields } from '../kit/files.ts';
import { MissingFailure } from '../kit/missing.ts';
import { defineModule } from '../kit/module.ts';

export default defineModule({
  name: 'tempfile',
  summary: 'Creates a private file or directory with a random name. A later task should remove it.',
  notes: [
    'In check mode it gives a `path` that later tasks of the check can use. Ansible skips it.',
  ],
  options: {
    state: { type: 'str', default: 'file', choices: ['directory', 'file'], doc: 'What to create.' },
    path: {
      type: 'path',
      doc: "Where to create it; by default, in the system's temporary directory.",
    },
    prefix: { type: 'str', default: 'ansible.', doc: 'The start of its name.' },
    suffix: { type: 'str', default: '', doc: 'The end of its name.' },
  },
  returns: { path: 'What was created.' },
  traits: { changesUnprompted: () => true },
  *plan({ state, path: given, prefix, suffix }, task) {
    const { TMPDIR, TEMP, TMP } = task.env;
    const folder =
      given ?? [TMPDIR, TEMP, TMP].find((path) => path && statOf(path)?.isDirectory()) ?? '/tmp';
    if (!statOf(folder)) throw new MissingFailure(`No such file or directory: '${folder}'`);
    const path = resolve(
      folder,
      prefix + randomBytes(8).readBigUInt64BE().toString(36).slice(-8) + suffix,
    );
    // It is not claimed: nothing keeps it as it is.
    if (state === 'directory') yield { kind: 'directory', path, attributes: { mode: 0o700 } };
    else yield { kind: 'write', path, content: Buffer.alloc(0), attributes: { mode: 0o600 } };
    return { path, ...fileFields(path) };
  },
});
