import { hashPassword, identifyHash, verifyPassword } from '../../values/crypt/hash.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { FILE_OPTIONS } from '../kit/file-options.ts';
import { ensureFile, ensureParent } from '../kit/files.ts';
import { defineModule } from '../kit/module.ts';
import { readTextFile, TextFile } from '../kit/text-file.ts';

/** The names that stand for whatever Apache likes best. */
const APACHE_SCHEMES: Record<string, string> = {
  portable: 'bcrypt',
  portable_apache_24: 'bcrypt',
  portable_apache_22: 'apr_md5_crypt',
  host: 'bcrypt',
  host_apache_24: 'bcrypt',
  host_apache_22: 'sha256_crypt',
  linux_apache_24: 'bcrypt',
  linux_apache_22: 'sha256_crypt',
};

function hashFor(password: string, given: string): string {
  const scheme = APACHE_SCHEMES[given] ?? given;
  if (scheme !== 'plaintext')
    return hashPassword(scheme, password, scheme === 'bcrypt' ? { ident: '2y' } : {});
  if (/[\r\n]/.test(password)) throw new ModuleFailure('A password in plain text must be one line');
  return password;
}

export default defineModule({
  name: 'htpasswd',
  collection: 'community.general',
  summary: "Manages a user in a web server's password file.",
  notes: [
    'A hash that fits the password stays, whatever its scheme.',
    'The file is not shown by `--diff`.',
  ],
  testedWith: 'OpenSSL 3.0',
  options: {
    path: {
      type: 'path',
      required: true,
      aliases: ['dest', 'destfile'],
      doc: 'The password file.',
    },
    name: { type: 'str', required: true, aliases: ['username'], doc: 'The user.' },
    password: { type: 'str', secret: true, doc: 'Needed for a user who is new.' },
    hash_scheme: {
      type: 'str',
      default: 'apr_md5_crypt',
      aliases: ['crypt_scheme'],
      doc:
        "The scheme of a new hash, by passlib's name: " +
        'such as `bcrypt`, `sha512_crypt`, `ldap_sha1` or `plaintext`.',
    },
    state: {
      type: 'str',
      default: 'present',
      choices: ['present', 'absent'],
      doc: 'Whether the file has the user.',
    },
    create: { type: 'bool', default: true, doc: 'With `false`, a missing file fails the task.' },
    ...FILE_OPTIONS,
  },
  returns: { msg: 'What was done.' },
  *plan(options, task) {
    const { path, name, password, state } = options;
    if (!/^[^:\n\r\t\0]+$/.test(name))
      throw new ModuleFailure('name must not be empty, nor have a colon, a tab or a line break');
    const old = readTextFile(path);
    if (!old && state === 'absent') return { msg: `${name} not present` };
    if (!old && !options.create) throw new ModuleFailure(`Destination ${path} does not exist`);
    const file = old ?? new TextFile();
    const at = file.lines.findIndex((line) => line.startsWith(`${name}:`));
    const rest = file.lines[at]?.slice(name.length + 1).trimEnd();
    // nginx and Apache both allow a comment after the hash. A password in plain text may hold a
    // colon itself.
    const [hash = '', ...comment] = rest?.split(':') ?? [];
    const hasComment = comment.length > 0 && identifyHash(hash) !== undefined;
    const held = hasComment ? hash : rest;
    let lines = file.lines;
    let msg = `${name} already present`;
    if (state === 'absent') {
      lines = lines.filter((line) => !line.startsWith(`${name}:`));
      msg = held === undefined ? `${name} not present` : `Remove ${name}`;
    } else if (password === undefined) {
      if (held === undefined) throw new ModuleFailure(`password is required to add ${name}`);
    } else if (
      held === undefined ||
      !((held === password && !identifyHash(held)) || verifyPassword(password, held))
    ) {
      const entry = [
        name,
        hashFor(password, options.hash_scheme),
        ...(hasComment ? comment : []),
      ].join(':');
      lines = held === undefined ? [...lines, entry] : lines.with(at, entry);
      msg = old ? `Add/update ${name}` : `Created ${path} and added ${name}`;
    }
    yield* ensureParent(task, path);
    yield* ensureFile(task, path, file.render(lines), { ...options, headers: false });
    return { msg };
  },
});
