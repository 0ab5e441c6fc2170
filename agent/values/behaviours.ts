import { KedgeError, EXIT, type Position } from './errors.ts';

/** The releases of ansible-core that kedge can behave as, oldest first. */
export const ANSIBLE_VERSIONS = ['2.14', '2.15', '2.16', '2.17', '2.18', '2.19', '2.20'] as const;
export type AnsibleRelease = (typeof ANSIBLE_VERSIONS)[number];

/**
 * How kedge behaved before it had versions: as 2.14, but for the rows below that say `released`.
 */
export const RELEASED_BEHAVIOUR = 'released';
export type AnsibleVersion = AnsibleRelease | typeof RELEASED_BEHAVIOUR;

interface Row {
  /** The first release that behaves so. */
  readonly since: AnsibleRelease;
  /** The first release that no longer does. */
  readonly until?: AnsibleRelease;
  /** Whether the released behaviour has it, where that is not as 2.14. */
  readonly released?: boolean;
  readonly what: string;
}

/** Every difference between versions. Code asks `behaves(name)`, and never compares versions. */
export const BEHAVIOURS = {
  nativeValues: {
    since: '2.19',
    what:
      'A template that is one expression gives its value, with its type. ' +
      'Text is never read back as data.',
  },
  handlersPerRoleUse: {
    since: '2.15',
    what: 'Each use of a role adds its handlers again, even with the same parameters.',
  },
  lateHandlerSearch: {
    since: '2.15',
    what:
      'A notified name is looked up at the flush, ' +
      'so it finds the handlers of roles that were included since.',
  },
  oneListenerPerName: {
    since: '2.16',
    what: 'Of the listeners to a topic that share a name, only one runs.',
  },
  handlerNotifiesItself: {
    since: '2.16',
    what: 'A handler that notifies itself runs again at the next flush.',
  },
  includedRoleIsReported: {
    since: '2.17',
    what: '`include_role` prints an "included:" line and counts as ok, as `include_tasks` does.',
  },
  lazyVariables: {
    since: '2.19',
    what:
      'The templates in a list or a dict are rendered as they are read, so one may use another, ' +
      'and an undefined one spoils no other.',
  },
  undefinedPassesOn: {
    since: '2.19',
    what: 'A filter, test, lookup or macro that meets an undefined value gives it back, for a later `default`. One that fails is an error only if its result is used.',
  },
  renderedOnce: {
    since: '2.19',
    what: "Text that a template gave is never rendered again, in `set_fact` or as a loop's item.",
  },
  wholeFloatIsInt: {
    since: '2.19',
    what: 'An argument spec takes a float with no fraction for an int.',
  },
  omitIsValue: {
    since: '2.19',
    what: '`omit` is no text. It leaves lists and loops as well as dicts, and prints as nothing.',
  },
  viewsAreLists: { since: '2.19', what: "A dict's `keys()`, `values()` and `items()` are lists." },
  plainTypeNames: { since: '2.19', what: '`type_debug` says `str` for all text.' },
  setFactKeepsWords: {
    since: '2.19',
    what: '`set_fact` keeps the text yes, no, true and false as text.',
  },
  ownAnsibleManaged: {
    since: '2.19',
    what: 'A variable named `ansible_managed` is what a template file sees.',
  },
  quotedTemplatesInConditions: {
    since: '2.19',
    what:
      "In a condition, a quoted template such as `'{{ n }}'` is a value of its own, " +
      'with its type.',
  },
  loopTermsAreWhole: {
    since: '2.19',
    what: '`with_items` of a dict has one item, the dict, and not its keys.',
  },
  nestedOpensText: { since: '2.19', what: '`with_nested` takes text as a list of its characters.' },
  debugNamesErrors: {
    since: '2.19',
    what:
      '`debug: var=` prints what is defined, ' +
      'with the error in the place of each part that is not.',
  },
  keysSortAsText: {
    since: '2.19',
    what: "Results with keys of several types are printed in the order of the keys' text.",
  },
  setFiltersUseSets: {
    since: '2.16',
    what:
      '`union` and its kin give lists in the order of a Python set, ' +
      'which kedge follows for ints, and take text as its characters.',
  },
  skipsNameCondition: {
    since: '2.15',
    what: 'The result of a skipped task has `false_condition`.',
  },
  failuresHaveException: {
    since: '2.19',
    what: 'Every failed result has `exception`, `changed` and `msg`.',
  },
  suppressedException: {
    since: '2.19',
    what: "A module's failure that `failed_when` overruled leaves `failed_when_suppressed_exception`.",
  },
  jobFlagsAreBools: {
    since: '2.19',
    what: '`started` and `finished` of a background job are bools, not 1 and 0.',
  },
  loopOutlivesUndefined: {
    since: '2.19',
    what: 'An item that uses something undefined fails alone, and the loop goes on.',
  },
  noneIsEmptyText: {
    since: '2.19',
    what:
      'A template that gives None is empty text for an option that is required or has a default, ' +
      'and in a list of strings.',
  },
  noneIsFalse: {
    since: '2.19',
    what: '`none | bool` is false, and `none | from_yaml_all` is empty.',
  },
  iniInventoryInFolder: {
    since: '2.19',
    what: 'Files that end in `.ini` are read in an inventory folder.',
  },
  originOfSettings: {
    since: '2.20',
    what: "The `config` lookup's `show_origin` names the origin.",
  },
  roleUseVarsStayInside: {
    since: '2.15',
    what:
      'The `vars` given to one use of a role reach only that use, ' +
      'where they outrank its `vars/main.yml`.',
  },
  privateRoleDefaults: {
    since: '2.15',
    released: true,
    what: "`private_role_vars` hides a role's defaults as well as its variables.",
  },
  publicOutranksPrivate: {
    since: '2.16',
    what: "`public: true` exposes a role's variables even under `private_role_vars`.",
  },
  includedRolesAreNamed: {
    since: '2.16',
    what: '`role_names` and its kin list the roles that have been included, public or not.',
  },
  sectorsAreNumbers: { since: '2.19', what: 'In the `devices` fact, `sectors` is an int.' },
  debianPointRelease: {
    since: '2.15',
    what: 'On Debian, `ansible_distribution_version` has the point release: 12.11, not 12.',
  },
  namesShowErrors: {
    since: '2.19',
    what:
      "A task's heading has the error in the place of each part of its name that cannot " +
      'be rendered.',
  },
  emptyIncludeIsReported: {
    since: '2.17',
    what: '`include_tasks` of an empty file prints an "included:" line and counts as ok.',
  },
  fatalErrorRescuesAll: {
    since: '2.17',
    what: 'Under `any_errors_fatal`, a failure in a block sends every host into its `rescue`.',
  },
  pprintIsPlain: {
    since: '2.19',
    what: '`pprint` gives a list or a dict on one line, with its keys unsorted.',
  },
  faultyConstantsFail: {
    since: '2.19',
    released: true,
    what: "A template with an undefined constant, such as `[] | first ~ 'x'`, fails, and is not left unrendered.",
  },
  unsafeKeepsType: {
    since: '2.19',
    what: 'A scalar under `!unsafe` is read as if it had no quotes: `!unsafe "007"` is 7.',
  },
  rangeIsOneItem: {
    since: '2.19',
    what: 'The lookups that flatten their terms take a `range` as one item.',
  },
  absentIsNotMissing: {
    since: '2.19',
    what: '`default` and `mandatory` leave alone what `a if b` gives where `b` is false.',
  },
  undefinedSaysOnce: {
    since: '2.17',
    what: 'The text of an undefined variable inside a printed list gives its reason once.',
  },
  modernMessages: {
    since: '2.19',
    what: '`slurp` and `mandatory` word their usual failures anew.',
  },
  headerMakesTemplate: {
    since: '2.15',
    what: 'Text that starts with `#jinja2:` is a template even without the usual tags.',
  },
  nonNamesAreFilters: {
    since: '2.19',
    what: '`is filter` and `is test` hold for a number or None.',
  },
  vaultMarkStays: {
    since: '2.19',
    what: 'A `!vault` value is still `vault_encrypted` through other variables and `set_fact`.',
  },
  sizesAreWhole: {
    since: '2.18',
    released: true,
    what: '`human_to_bytes` refuses more text after a size, such as `10G free`.',
  },
  tagsAreTuples: {
    since: '2.19',
    what: '`ansible_run_tags` and `ansible_skip_tags` are tuples, and so equal no list.',
  },
} as const satisfies Record<string, Row>;

export type Behaviour = keyof typeof BEHAVIOURS;

/** A process runs one site, so the version is the process's, like its folder. */
let current: AnsibleVersion = RELEASED_BEHAVIOUR;

export function currentAnsibleVersion(): AnsibleVersion {
  return current;
}

export function useAnsibleVersion(version: AnsibleVersion): void {
  current = version;
}

export function behaves(name: Behaviour, version: AnsibleVersion = current): boolean {
  const { since, until, released }: Row = BEHAVIOURS[name];
  if (version === RELEASED_BEHAVIOUR) return released ?? behaves(name, ANSIBLE_VERSIONS[0]);
  // Every release has two digits after the dot, so they sort as text.
  return version >= since && (until === undefined || version < until);
}

/** The nearest release that differs from the current version in a behaviour. */
export function versionAcross(name: Behaviour): AnsibleRelease {
  const { since } = BEHAVIOURS[name];
  return behaves(name) ? (ANSIBLE_VERSIONS[ANSIBLE_VERSIONS.indexOf(since) - 1] ?? since) : since;
}

/** Does some work, which must not be asynchronous, as another version. */
export function asAnsibleVersion<Result>(version: AnsibleVersion, work: () => Result): Result {
  const own = current;
  current = version;
  try {
    return work();
  } finally {
    current = own;
  }
}

/**
 * The release in a value such as "2.19" or "2.19.4". YAML reads an unquoted 2.20 as the number 2.2.
 */
export function findAnsibleRelease(given: string | number): AnsibleRelease | undefined {
  const text = typeof given === 'number' ? given.toFixed(2) : given.trim();
  const series = /^(\d+\.\d+)(\.\d+)?$/.exec(text)?.[1];
  return ANSIBLE_VERSIONS.find((release) => release === series);
}

/** @param setting its name where it was given, for the error */
export function parseAnsibleVersion(
  given: string | number,
  setting: string,
  position?: Position,
): AnsibleRelease {
  const release = findAnsibleRelease(given);
  if (release) return release;
  throw new KedgeError(
    `${setting} is "${given}", which is no release of ansible-core that kedge knows`,
    { position, hint: `Give one of ${ANSIBLE_VERSIONS.join(', ')}.`, exitCode: EXIT.options },
  );
}
