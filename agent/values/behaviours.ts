import { KedgeError, EXIT, type Position } from './errors.ts';

/** The releases of ansible-core that kedge can behave as, oldest first. */
export const ANSIBLE_VERSIONS = ['2.14', '2.15', '2.16', '2.17', '2.18', '2.19', '2.20'] as const;
export type AnsibleRelease = (typeof ANSIBLE_VERSIONS)[number];

/** How kedge behaved before it had versions: as 2.14, but for the rows below that say `released`. */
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
    what: 'A template that is one expression gives its value, with its type. Text is never read back as data.',
  },
  handlersPerRoleUse: {
    since: '2.15',
    what: 'Each use of a role adds its handlers again, even with the same parameters.',
  },
  lateHandlerSearch: {
    since: '2.15',
    what: 'A notified name is looked up at the flush, so it finds the handlers of roles that were included since.',
  },
  oneListenerPerName: { since: '2.16', what: 'Of the listeners to a topic that share a name, only one runs.' },
  handlerNotifiesItself: { since: '2.16', what: 'A handler that notifies itself runs again at the next flush.' },
  includedRoleIsReported: {
    since: '2.17',
    what: '`include_role` prints an "included:" line and counts as ok, as `include_tasks` does.',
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

/** The release in a value such as "2.19" or "2.19.4". YAML reads an unquoted 2.20 as the number 2.2. */
export function findAnsibleRelease(given: string | number): AnsibleRelease | undefined {
  const text = typeof given === 'number' ? given.toFixed(2) : given.trim();
  const series = /^(\d+\.\d+)(\.\d+)?$/.exec(text)?.[1];
  return ANSIBLE_VERSIONS.find((release) => release === series);
}

/** @param setting its name where it was given, for the error */
export function parseAnsibleVersion(given: string | number, setting: string, position?: Position): AnsibleRelease {
  const release = findAnsibleRelease(given);
  if (release) return release;
  throw new KedgeError(`${setting} is "${given}", which is no release of ansible-core that kedge knows`, {
    position,
    hint: `Give one of ${ANSIBLE_VERSIONS.join(', ')}.`,
    exitCode: EXIT.options,
  });
}
