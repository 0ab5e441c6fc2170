import type { Actor } from './actor.ts';
import type { ProgramOptions, ProgramResult } from './programs.ts';
import type { Undo } from './undo.ts';

/** What to set on a path. Whatever is left out stays as it is, or as the system makes it. */
export interface Attributes {
  mode?: number;
  uid?: number;
  gid?: number;
  /** Seconds since the epoch. */
  atime?: number;
  mtime?: number;
  /** File system flags as `chattr` takes them: "+i", "-a" or "=e". */
  flags?: string;
  /** A whole SELinux context. */
  context?: string;
}

/** New content: the bytes themselves, or a file to stream them from. */
export type Content = Buffer | { readonly from: string };

export interface WriteChange {
  kind: 'write';
  path: string;
  content: Content;
  attributes: Attributes;
  /** A command that must accept the new file before it replaces the old. %s stands for its path. */
  validate?: string;
  backup?: boolean;
  /** Write in place where an atomic rename is impossible, as on a bind-mounted file. */
  unsafeWrites?: boolean;
  /** What `--diff` calls the two sides, where not the path. `false` keeps the content out of it. */
  headers?: { before?: string; after?: string } | false;
}

/**
 * A change to one path. Its effect is known beforehand, so it can be shown, journalled and undone.
 */
export type FileChange =
  | WriteChange
  | { kind: 'directory'; path: string; attributes: Attributes }
  | { kind: 'link'; path: string; target: string; hard: boolean; attributes: Attributes }
  | { kind: 'attributes'; path: string; attributes: Attributes }
  | { kind: 'remove'; path: string; backup?: boolean };

export interface Difference {
  before: string;
  after: string;
  beforeHeader?: string;
  afterHeader?: string;
  /** Shown as it is, in place of a comparison. */
  prepared?: string;
}

/** What a step that is not a file says of itself. */
export interface StepTraits {
  /** It takes the host down, and the run with it. */
  reboots?: boolean;
  /** Not even its module knows whether it changes anything, as with a playbook's own command. */
  hasUnknownEffect?: boolean;
  /** It does not by itself make its task `changed`. */
  isIncidental?: boolean;
  /** Without it, a rollback can only list the step. */
  undo?: Undo;
}

interface Opaque extends StepTraits {
  /** What it does, for people: "install nginx". It holds no secret. */
  description: string;
  difference?: Difference;
}

interface CommandChange extends Opaque {
  kind: 'command';
  argv: readonly string[];
  options: ProgramOptions;
  /** Its own way to start the program, such as a fork of a process that is already there. */
  launch?: () => Promise<ProgramResult>;
}

/** A change whose whole effect kedge cannot know. */
export type OpaqueChange =
  | CommandChange
  | (Opaque & { kind: 'action'; perform: (actor: Actor) => unknown });

export type Change = FileChange | OpaqueChange;

export function isFileChange(change: Change): change is FileChange {
  return change.kind !== 'command' && change.kind !== 'action';
}
