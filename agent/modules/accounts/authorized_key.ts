import { join } from 'node:path';
import { findUser } from '../../host/accounts.ts';
import { maskUrl } from '../../host/http/credentials.ts';
import { messageOf } from '../../values/errors.ts';
import { splitLines } from '../../values/text.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { MissingFailure } from '../kit/missing.ts';
import { defineModule } from '../kit/module.ts';
import type { Options, OptionValues } from '../kit/options.ts';
import type { Task } from '../kit/task.ts';
import { readTextFile, TextFile } from '../kit/text-file.ts';
import { downloadBytes } from '../network/support/download.ts';
import { withKeys, withoutKeys } from './support/authorized-keys.ts';
import { refuseForeignLinks } from './support/home.ts';
import { KeyFile } from './support/key-file.ts';
import { parsePublicKey, splitKeyOptions, type PublicKey } from './support/public-key.ts';

const OPTIONS = {
  user: { type: 'str', required: true, doc: 'The account whose keys these are.' },
  key: {
    type: 'str',
    required: true,
    doc: 'Public keys, one a line, or an http(s):// or file:// URL that has them.',
  },
  state: {
    type: 'str',
    default: 'present',
    choices: ['absent', 'present'],
    doc: 'Whether they should be listed.',
  },
  key_options: { type: 'str', doc: "sshd's options for each key, in place of its own." },
  comment: { type: 'str', doc: 'The comment for each key, in place of its own.' },
  exclusive: {
    type: 'bool',
    default: false,
    doc: 'Remove every other line. In a loop, each item does so.',
  },
  path: { type: 'path', doc: "The file. Default: .ssh/authorized_keys in the user's home." },
  manage_dir: { type: 'bool', default: true, doc: "Make the file's directory the user's alone." },
  follow: {
    type: 'bool',
    default: false,
    doc: 'Where the file is a link, write what it leads to.',
  },
  validate_certs: {
    type: 'bool',
    default: true,
    doc: "Check the certificate of the URL's server.",
  },
} as const satisfies Options;

type KeyOptions = OptionValues<typeof OPTIONS>;

async function keyText({ key, validate_certs }: KeyOptions, task: Task): Promise<string> {
  if (!/^(https?|file):\/\//.test(key)) return key;
  try {
    return (await downloadBytes(task, key.trim(), { validate_certs })).toString();
  } catch (error) {
    throw new MissingFailure(
      `Error getting key from: ${maskUrl(key.trim())} (${messageOf(error)})`,
    );
  }
}

function parseKeys(
  text: string,
  { key_options: keyOptions, comment, state }: KeyOptions,
): PublicKey[] {
  if (/[\r\n]/.test(`${keyOptions?.trim()}${comment?.trim()}`)) {
    throw new ModuleFailure("Neither 'key_options' nor 'comment' can hold a line break");
  }
  const lines = splitLines(text).filter((line) => !/^\s*(#|$)/.test(line));
  return lines.map((line) => {
    const entry = parsePublicKey(line);
    if (!entry) throw new ModuleFailure(`invalid key specified: ${line}`);
    if (keyOptions !== undefined) entry.options = splitKeyOptions(keyOptions);
    // sshd would not be able to read it back, and neither would the next run.
    if (
      state === 'present' &&
      (keyOptions?.replaceAll('\\"', '').split('"').length ?? 1) % 2 === 0
    ) {
      throw new ModuleFailure(`'key_options' has a quote that is not closed: ${keyOptions}`);
    }
    return { ...entry, comment: comment?.trim() ?? entry.comment };
  });
}

export default defineModule({
  name: 'authorized_key',
  collection: 'ansible.posix',
  summary: "Adds or removes keys in a user's authorized_keys file.",
  notes: [
    'Lines about other keys stay exactly as they are.',
    'Where the keys are listed but sshd would refuse the file or its directory, ' +
      'their owner and mode are repaired.',
    'A directory that is shared, such as /etc/ssh, is not given to the user, ' +
      'whatever `manage_dir` says. The task warns.',
    'A key that is listed twice keeps only the lines with the wanted options.',
    'A link that a user made to something that is not theirs is refused, ' +
      "so that root's work cannot be diverted.",
  ],
  options: OPTIONS,
  returns: { keyfile: 'The path of the file.', 'user, key, state, ...': 'Every option, as given.' },
  async *plan(options, task) {
    const keys = parseKeys(await keyText(options, task), options);
    const user = findUser(options.user);
    if (!user && !task.checkMode)
      throw new ModuleFailure(`Failed to lookup user ${options.user}: no such user`);
    if (!user)
      task.warn(
        `User ${options.user} does not exist yet. ` +
          'Check mode takes it that an earlier task adds it.',
      );
    const keyfile =
      options.path ?? join(user?.home ?? `/home/${options.user}`, '.ssh/authorized_keys');
    refuseForeignLinks(keyfile);
    yield { kind: 'claim', path: keyfile };
    const file = readTextFile(keyfile) ?? new TextFile();
    const lines =
      options.state === 'present'
        ? withKeys(file.lines, keys, options.exclusive)
        : withoutKeys(file.lines, keys);
    const text = file.render(lines);
    const stored = new KeyFile(task, keyfile, user, options);
    if (text !== file.text) yield* stored.write(text);
    else if (options.state === 'present') yield* stored.repair();
    if (options.state === 'present') stored.warnIfRefused();
    const { comment = null, key_options = null, path = null } = options;
    return { ...options, comment, key_options, path, keyfile };
  },
});
