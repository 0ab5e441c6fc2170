import { compareText } from '../../values/compare.ts';
import { KedgeError, type Position } from '../../values/errors.ts';

/** `broken` fails with Ansible too; `unsupported` is what kedge cannot run; a `warning` changes no verdict. */
export type Kind = 'broken' | 'unsupported' | 'python' | 'warning';

export interface Finding {
  kind: Kind;
  message: string;
  hint?: string;
  position: Position;
  /** The task that it belongs to, or else its file. */
  subject: Position;
}

export type Verdict = 'native' | 'python' | 'cannot-run';

export class Findings {
  private readonly all = new Map<string, Finding>();
  /** The task whose parts are being looked at. */
  subject: Position | undefined;

  add(kind: Kind, message: string, position: Position, hint?: string): void {
    const finding = { kind, message, position, hint, subject: this.subject ?? { file: position.file } };
    this.all.set(`${position.file}:${position.line} ${message}`, finding);
  }

  /** Runs one check. A fault that it throws is a finding, and the others go on. */
  attempt<Result>(position: Position, check: () => Result, kind: Kind = 'broken'): Result | undefined {
    try {
      return check();
    } catch (error) {
      if (!(error instanceof KedgeError)) throw error;
      this.add(kind, error.message, error.position?.line === undefined ? position : error.position, error.hint);
      return undefined;
    }
  }

  sorted(): Finding[] {
    const order = ({ position: a }: Finding, { position: b }: Finding): number =>
      compareText(a.file, b.file) || (a.line ?? 0) - (b.line ?? 0);
    return [...this.all.values()].sort(order);
  }

  pythonTasks(): number {
    const subjects = [...this.all.values()].filter(({ kind }) => kind === 'python').map(({ subject }) => subject);
    return new Set(subjects.map(({ file, line }) => `${file}:${line}`)).size;
  }

  verdict(): Verdict {
    if ([...this.all.values()].some(({ kind }) => kind === 'broken' || kind === 'unsupported')) return 'cannot-run';
    return this.pythonTasks() > 0 ? 'python' : 'native';
  }
}
