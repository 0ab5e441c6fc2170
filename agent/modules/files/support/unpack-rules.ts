// What `unarchive`'s options, and the options that it passes to tar or unzip, ask for.
import { matchesGlob } from '../../../values/glob.ts';
import { ModuleFailure } from '../../kit/failure.ts';

export interface UnpackRequest {
  include: string[];
  exclude: string[];
  keep_newer: boolean;
  extra_opts: string[];
}

export interface UnpackRules {
  isZip: boolean;
  include: string[];
  exclude: string[];
  strip: number;
  /** Which files that exist are left alone. */
  keep: 'none' | 'newer' | 'all';
  keepsFolders: boolean;
  restoresOwners: boolean;
  /** The options that shape what is unpacked, as they were given, for the real program. */
  programOptions: string[];
  /** Whether some of those are beyond kedge. */
  needsProgram: boolean;
}

interface KnownOption {
  spelling: RegExp;
  /** It concerns what is already in the destination, which the real program never sees. */
  onDestination?: boolean;
  takesValue?: boolean;
  apply?(rules: UnpackRules, value: string): unknown;
}

function refuse(_rules: UnpackRules, option: string): never {
  throw new ModuleFailure(
    `kedge does not support ${option} in extra_opts: it reaches past the files of the archive`,
  );
}

function parseCount(value: string): number {
  if (/^\d+$/.test(value)) return Number(value);
  throw new ModuleFailure(`--strip-components needs a number, got: ${value}`);
}

const TAR_OPTIONS: KnownOption[] = [
  {
    spelling: /^--strip(-c[a-z]*)?$/,
    takesValue: true,
    apply: (rules, value) => (rules.strip = parseCount(value)),
  },
  { spelling: /^--exclude$/, takesValue: true, apply: (rules, value) => rules.exclude.push(value) },
  { spelling: /^(--no-same-owner|-o)$/, apply: (rules) => (rules.restoresOwners = false) },
  { spelling: /^(--show-(stored|transformed)-names|-v|--verbose|-z|--gzip|--gunzip)$/ },
  {
    spelling: /^(--skip-old-files|--keep-old-files|-k)$/,
    onDestination: true,
    apply: (rules) => (rules.keep = 'all'),
  },
  {
    spelling: /^--keep-newer-files$/,
    onDestination: true,
    apply: (rules) => (rules.keep = 'newer'),
  },
  {
    spelling: /^--no-overwrite-dir$/,
    onDestination: true,
    apply: (rules) => (rules.keepsFolders = true),
  },
  {
    spelling: /^(--overwrite(-dir)?|--unlink-first|-U|--keep-directory-symlink)$/,
    onDestination: true,
  },
  {
    spelling: /^(--recursive-unlink|--absolute-names|-P|--directory|-C.*|--backup|--to-command)$/,
    apply: refuse,
  },
];

const ZIP_OPTIONS: KnownOption[] = [
  { spelling: /^-(o|q+)$/, onDestination: true },
  { spelling: /^-n$/, onDestination: true, apply: (rules) => (rules.keep = 'all') },
  { spelling: /^-u$/, onDestination: true, apply: (rules) => (rules.keep = 'newer') },
  { spelling: /^-(d.*|f|B|:)$/, apply: refuse },
];

export function unpackRules(isZip: boolean, given: UnpackRequest): UnpackRules {
  const rules: UnpackRules = {
    isZip,
    include: given.include,
    exclude: [...given.exclude],
    strip: 0,
    keep: given.keep_newer ? 'newer' : 'none',
    keepsFolders: false,
    restoresOwners: !isZip && process.geteuid?.() === 0,
    programOptions: [],
    needsProgram: false,
  };
  const words = given.extra_opts.filter((word) => word !== '');
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    const [name = '', ...rest] = word.split('=');
    const known = (isZip ? ZIP_OPTIONS : TAR_OPTIONS).find(({ spelling }) => spelling.test(name));
    const value = known?.takesValue && rest.length === 0 ? words.shift() : undefined;
    known?.apply?.(rules, known.takesValue ? (value ?? rest.join('=')) : name);
    if (!known?.onDestination)
      rules.programOptions.push(word, ...(value === undefined ? [] : [value]));
    rules.needsProgram ||= !known;
  }
  return rules;
}

/**
 * To tar, a pattern that names a folder names all that it holds, and one that excludes may start at
 * any depth.
 */
export function matchesMember(
  name: string,
  pattern: string,
  rules: UnpackRules,
  anchored: boolean,
): boolean {
  const bare = pattern.replace(/\/+$/, '');
  if (rules.isZip)
    return name === pattern || matchesGlob(name, pattern) || matchesGlob(name, `${bare}/`);
  const parts = name.replace(/\/+$/, '').split('/');
  const tails = (anchored ? [0] : [...parts.keys()]).map((at) => parts.slice(at).join('/'));
  return tails.some(
    (tail) => tail === bare || matchesGlob(tail, bare) || matchesGlob(tail, `${bare}/*`),
  );
}

export function isSelected(name: string, rules: UnpackRules): boolean {
  if (rules.exclude.some((pattern) => matchesMember(name, pattern, rules, false))) return false;
  return (
    rules.include.length === 0 ||
    rules.include.some((pattern) => matchesMember(name, pattern, rules, true))
  );
}
