import { ModuleFailure } from '../kit/failure.ts';
import { FILE_RETURNS } from '../kit/file-options.ts';
import {
  ensureAbsent,
  ensureDirectory,
  ensureFile,
  ensureParent,
  fileFields,
} from '../kit/files.ts';
import { defineModule, type Plan } from '../kit/module.ts';
import type { Options } from '../kit/options.ts';
import type { Task } from '../kit/task.ts';
import { statOf } from '../../host/files.ts';
import { maskUrl } from '../../host/http/credentials.ts';
import { downloadBytes } from '../network/support/download.ts';
import { SOURCES_FOLDER } from './support/apt/sources.ts';
import { isArmored } from '../../host/openpgp/armor.ts';
import { requireKeys } from './support/openpgp/keys.ts';

const KEY_FOLDER = '/etc/apt/keyrings';

/** In the order in which they are written. */
const FIELDS = {
  allow_downgrade_to_insecure: {
    type: 'bool',
    doc: 'Accepts a source that was signed and no longer is.',
  },
  allow_insecure: { type: 'bool', doc: 'Accepts a source that is not signed.' },
  allow_weak: { type: 'bool', doc: 'Accepts a signature with a weak digest.' },
  architectures: { type: 'list', doc: 'The architectures to fetch lists for.' },
  by_hash: { type: 'bool', doc: 'Fetches lists by their hash.' },
  check_date: { type: 'bool', doc: 'Refuses a Release file from the future.' },
  check_valid_until: { type: 'bool', doc: 'Refuses a Release file that has expired.' },
  components: { type: 'list', doc: 'Such as `main`.' },
  date_max_future: { type: 'int', doc: 'How many seconds from the future a Release file may be.' },
  enabled: { type: 'bool', doc: 'With `false`, apt ignores the source.' },
  exclude: { type: 'list', doc: 'Packages not to take from this source.' },
  include: { type: 'list', doc: 'The only packages to take from this source.' },
  inrelease_path: { type: 'str', doc: 'Where the InRelease file is, relative to its usual place.' },
  languages: { type: 'list', doc: 'The languages of the descriptions to fetch.' },
  name: {
    type: 'str',
    required: true,
    doc: "The source's name, from which the file's name is made.",
  },
  pdiffs: { type: 'bool', doc: 'Updates lists by differences.' },
  signed_by: {
    type: 'str',
    doc: 'The key: a URL, a path, fingerprints, or the armoured key itself.',
  },
  suites: { type: 'list', doc: 'Such as `bookworm`, or a path that ends in a slash.' },
  targets: { type: 'list', doc: 'The kinds of index to fetch.' },
  trusted: { type: 'bool', doc: 'Trusts the source whatever its signature.' },
  types: {
    type: 'list',
    default: ['deb'],
    choices: ['deb', 'deb-src'],
    doc: 'Binary packages, sources or both.',
  },
  uris: { type: 'list', doc: "The archive's addresses." },
} as const satisfies Options;

type FieldValue = string | number | boolean | string[];

const SPECIAL_NAMES: Record<string, string> = { name: 'X-Repolib-Name', uris: 'URIs' };

function formatField(option: string, value: FieldValue): string {
  const name =
    SPECIAL_NAMES[option] ??
    option.replaceAll('_', '-').replace(/\b\w/g, (letter) => letter.toUpperCase());
  let text = [value].flat().join(' ').trim();
  if (typeof value === 'boolean') text = value ? 'yes' : 'no';
  if (!text.includes('\n')) return `${name}: ${text}\n`;
  return `${name}:\n${text
    .split('\n')
    .map((line) => `    ${line.trim() || '.'}\n`)
    .join('')}`;
}

async function* storeKey(task: Task, url: string, slug: string): Plan<string> {
  const bytes = await downloadBytes(task, url);
  await requireKeys(bytes, maskUrl(url));
  const path = `${KEY_FOLDER}/${slug}.${isArmored(bytes) ? 'asc' : 'gpg'}`;
  if (!statOf(KEY_FOLDER)) yield* ensureDirectory(task, KEY_FOLDER, { mode: 0o755 });
  yield* ensureFile(task, path, bytes, { mode: 0o644 });
  return path;
}

export default defineModule({
  name: 'deb822_repository',
  summary: 'Manages a source of apt in the deb822 format.',
  notes: [
    'It does not update the package lists: follow it with `apt` and `update_cache`.',
    'A source that lacks its addresses or suites is refused, since it would stop all of apt.',
  ],
  testedWith: 'apt 2.6',
  options: {
    ...FIELDS,
    mode: { type: 'mode', default: '0644', doc: "The file's permissions." },
    state: {
      type: 'str',
      default: 'present',
      choices: ['absent', 'present'],
      doc: 'Whether the file exists.',
    },
    install_python_debian: {
      type: 'bool',
      default: false,
      doc: 'No effect: python3-debian is not needed.',
    },
  },
  rules: { requiredIf: [['state', 'present', ['uris', 'suites']]] },
  returns: {
    repo: "The file's text.",
    dest: 'Its path.',
    key_filename: 'The file that holds the key, where `signed_by` is a URL or a path.',
    ...FILE_RETURNS,
  },
  async *plan(options, task) {
    const slug = options.name
      .toLowerCase()
      .replace(/[\s_]+/g, '-')
      .replace(/[^a-z0-9-]+/g, '');
    if (slug === '')
      throw new ModuleFailure(`name must have a letter or a digit, got: ${options.name}`);
    const dest = `${SOURCES_FOLDER}/${slug}.sources`;
    if (options.state === 'absent') {
      for (const path of [dest, `${KEY_FOLDER}/${slug}.asc`, `${KEY_FOLDER}/${slug}.gpg`])
        yield* ensureAbsent(task, path);
      return { repo: null, dest, key_filename: null };
    }
    const given = options.signed_by;
    const signedBy =
      given !== undefined && /^\w+:\/\//.test(given) ? yield* storeKey(task, given, slug) : given;
    const values: Record<string, FieldValue | undefined> = { ...options, signed_by: signedBy };
    const repo = Object.keys(FIELDS)
      .map((name) => (values[name] === undefined ? '' : formatField(name, values[name])))
      .join('');
    yield* ensureParent(task, dest);
    yield* ensureFile(task, dest, repo, { mode: options.mode });
    return {
      repo,
      dest,
      key_filename: signedBy?.startsWith('/') ? signedBy : null,
      ...fileFields(dest),
    };
  },
});
