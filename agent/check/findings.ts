import { compareText } from '../values/compare.ts';
import { KedgeError, type Position } from '../values/errors.ts';

/**
 * `broken` fails with Ansible too; `unsupported` is what kedge cannot do; a `warning` changes
 * nothing.
 */
export type Kind = 'broken' | 'unsupported' | 'python' | 'warning';

/** Whether a playbook leads to something on a Linux host, only on another system, or not at all. */
export type Reach = 'reached' | 'other-system' | 'unreached';

export interface Finding {
  kind: Kind;
  message: string;
  hint?: string;
  position: Position;
  reach: Reach;
  /** The task that it belongs to, or else its file. */
  subject: Position;
  /**
   * `absent` is about a part that is not here to be looked at; `version` about the release of
   * Ansible.
   */
  topic?: 'absent' | 'version';
}

/** What is being looked at. */
export interface Focus {
  reach: Reach;
  subject?: Position;
}

const REACHES: readonly Reach[] = ['reached', 'other-system', 'unreached'];

export function isNearer(one: Reach, other: Reach): boolean {
  return REACHES.indexOf(one) < REACHES.indexOf(other);
}

function isSameLine(one: Position, other: Position): boolean {
  return one.file === other.file && (one.line ?? 1) === (other.line ?? 1);
}

/**
 * What a finding is worth where no playbook leads on Linux. Undefined if it is not worth telling.
 */
function downgraded(finding: Finding): Finding | undefined {
  const { kind, reach, message } = finding;
  if (reach === 'reached') return finding;
  if (kind === 'warning' || (reach === 'other-system' && kind !== 'broken')) return undefined;
  const where = reach === 'unreached' ? 'no playbook reaches this' : 'only for another system';
  return { ...finding, kind: 'warning', message: `${where}: ${message}` };
}

export class Findings {
  focus: Focus = { reach: 'reached' };
  private readonly all = new Map<string, Finding>();

  add(
    kind: Kind,
    message: string,
    position: Position,
    hint?: string,
    topic?: Finding['topic'],
  ): void {
    const { reach, subject = { file: position.file } } = this.focus;
    const key = `${position.file}:${position.line} ${message}`;
    const known = this.all.get(key);
    if (!known || isNearer(reach, known.reach))
      this.all.set(key, { kind, message, position, hint, reach, subject, topic });
  }

  addError(kind: Kind, error: KedgeError, fallback: Position): void {
    this.add(
      kind,
      error.message,
      error.position?.line === undefined ? fallback : error.position,
      error.hint,
    );
  }

  /**
   * What the loader says of a playbook. It is a fault for every system, and may already be told in
   * other words.
   */
  addLoadFault(message: string, position: Position, hint: string | undefined): void {
    const isHere = (finding: Finding): boolean =>
      finding.kind === 'broken' && isSameLine(finding.position, position);
    const known = [...this.all.values()].find(isHere);
    if (known) known.reach = 'reached';
    else this.add('broken', message, position, hint);
  }

  /** Runs one check. A fault that it throws is a finding, and the others go on. */
  attempt<Result>(
    position: Position,
    check: () => Result,
    kind: Kind = 'broken',
  ): Result | undefined {
    try {
      return check();
    } catch (error) {
      if (!(error instanceof KedgeError)) throw error;
      this.addError(kind, error, position);
      return undefined;
    }
  }

  /** Looks at something else for a while. */
  within<Result>(focus: Partial<Focus>, look: () => Result): Result {
    const outer = this.focus;
    this.focus = { ...outer, ...focus };
    try {
      return look();
    } finally {
      this.focus = outer;
    }
  }

  /** Looks at what may be kept to another system. */
  withinSystem(isOther: boolean, look: () => void): void {
    this.within(isOther && this.focus.reach === 'reached' ? { reach: 'other-system' } : {}, look);
  }

  /** Whether what stands at a position was found to name something that is not here. */
  isAbsentAt(position: Position): boolean {
    return [...this.all.values()].some(
      (finding) => finding.topic === 'absent' && isSameLine(finding.position, position),
    );
  }

  sorted(): Finding[] {
    const order = ({ position: a }: Finding, { position: b }: Finding): number =>
      compareText(a.file, b.file) || (a.line ?? 0) - (b.line ?? 0);
    return [...this.all.values()].flatMap((finding) => downgraded(finding) ?? []).sort(order);
  }
}
