// The paths that one run manages, each with the stamp that the run last saw or made.
import type { FileChange } from '../host/changes.ts';
import { isInside } from '../host/files.ts';
import type { ManagedAspect } from '../modules/kit/traits.ts';
import { hasTraits, traitsAfter, traitsOf, type Traits } from './traits.ts';
import { MOST_RECORDED, type ManagedPath, type RunReference } from './record.ts';
import { ABSENT, hasDrifted, isStampOfFile, managedPartOf, stampOf } from './stamp.ts';

interface Seen {
  stamp: string;
  care: ManagedAspect;
  /**
   * Whether it differed from the record when this run first came to it. Undefined if the record
   * lacks it.
   */
  readonly hadDrifted: boolean | undefined;
  /** How many opaque steps (commands and actions) the run had made when the stamp was taken. */
  after: number;
  /** Someone changed it during the run, and the stamp would hide that from the watcher. */
  wasChangedByOthers?: boolean;
  occasions?: Pick<ManagedPath, 'changed' | 'repaired'>;
}

const STRICTEST_FIRST: readonly ManagedAspect[] = ['content', 'attributes', 'tree'];
const PATH_IN_TEXT = /\/[^\s'"<>|;&()]+/g;

/**
 * What a change should leave. Another program may change the path again before kedge takes the new
 * stamp.
 */
function expectedTraits(change: FileChange, path: string, care: ManagedAspect): Traits | undefined {
  try {
    const after = traitsAfter(change, traitsOf(path, { readsContent: false }));
    const { type, target } = after;
    const mode =
      change.kind === 'attributes' && type !== 'link' ? change.attributes.mode : undefined;
    return { ...(care === 'content' ? after : { type, target }), mode };
  } catch {
    return undefined;
  }
}

/** A path that kedge may not read, as under `become`, is taken to be as expected. */
function isAsExpected(path: string, meant: Traits | undefined): boolean {
  try {
    return meant === undefined || hasTraits(path, meant);
  } catch {
    return true;
  }
}

export class PathLog {
  /** A path was left out because the record is full. */
  isFull = false;
  private readonly seen = new Map<string, Seen>();
  /** Those that the step in progress may change. */
  private touched: string[] = [];
  private opaqueSteps = 0;
  private verify: (() => void) | undefined;

  constructor(private readonly recorded: Readonly<Record<string, ManagedPath>>) {}

  /**
   * The stamp is taken before the task reads the path, so that no edit falls between the two
   * unseen.
   */
  claim(path: string, care: ManagedAspect): Seen | undefined {
    const known = this.seen.get(path);
    if (known && STRICTEST_FIRST.indexOf(care) < STRICTEST_FIRST.indexOf(known.care))
      known.care = care;
    if (known) return known;
    this.isFull = this.seen.size >= MOST_RECORDED;
    if (this.isFull) return undefined;
    const stamp = stampOf(path);
    const recorded = this.recorded[path];
    const seen = {
      stamp,
      care,
      hadDrifted: recorded && hasDrifted(recorded, stamp),
      after: this.opaqueSteps,
    };
    this.seen.set(path, seen);
    return seen;
  }

  beforeChange(path: string, change: FileChange): void {
    const seen = this.seen.get(path);
    const present = stampOf(path);
    if (seen?.after === this.opaqueSteps) {
      seen.wasChangedByOthers ||=
        managedPartOf(present, seen.care) !== managedPartOf(seen.stamp, seen.care);
    }
    this.touched.push(path);
    if (seen) {
      const meant = expectedTraits(change, path, seen.care);
      // A change that failed leaves the stamp as it was.
      this.verify = () =>
        (seen.wasChangedByOthers ||= seen.stamp !== present && !isAsExpected(path, meant));
    }
    if (change.kind !== 'remove' || isStampOfFile(present)) return;
    for (const other of this.seen.keys()) if (isInside(other, path)) this.touched.push(other);
  }

  /** A command is assumed to change its task's paths, and those in its arguments. */
  beforeOpaque(own: Iterable<string>, argv: readonly string[]): void {
    this.opaqueSteps++;
    this.touched.push(...own, ...argv.flatMap((word) => word.match(PATH_IN_TEXT) ?? []));
  }

  /** For a path that a step changes on the side, as a new hard link does its target. */
  touch(path: string): void {
    this.touched.push(path);
  }

  /** Called once a step is over, so that kedge's own writes are not taken for drift. */
  settle(): void {
    if (this.touched.length === 0) return;
    for (const path of this.touched) {
      const seen = this.seen.get(path);
      if (seen) {
        seen.stamp = stampOf(path);
        seen.after = this.opaqueSteps;
      }
    }
    this.touched = [];
    this.verify?.();
    this.verify = undefined;
  }

  note(path: string, what: 'changed' | 'repaired', occasion: RunReference): void {
    const seen = this.seen.get(path);
    if (seen) seen.occasions = { ...seen.occasions, [what]: occasion };
  }

  /** The entry to record for a path: the old one itself, if nothing in it has changed. */
  entryOf(path: string): ManagedPath | undefined {
    const seen = this.seen.get(path);
    const recorded = this.recorded[path];
    if (!seen) return recorded;
    if (!recorded && this.wasTemporary(path, seen)) return undefined;
    const { care, occasions } = seen;
    const stamp = seen.wasChangedByOthers ? '' : managedPartOf(seen.stamp, care);
    return recorded?.stamp === stamp && recorded.care === care && !occasions
      ? recorded
      : { ...recorded, stamp, care, ...occasions };
  }

  /**
   * A new path that a later command of the same run removed. Recording it would look like drift,
   * and the repairing run would remove it again.
   */
  private wasTemporary(path: string, { stamp, after }: Seen): boolean {
    return stamp !== ABSENT && after < this.opaqueSteps && stampOf(path) === ABSENT;
  }
}
