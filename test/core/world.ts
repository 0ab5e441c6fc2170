// What the simulation has in place of a git server, canaries and a host. None of it knows the core's state.
import type { CanaryReport, Policy } from '../../agent/core/protocol.ts';

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;

export const KINDS = [
  'good',
  'fails',
  'broken',
  'hangs',
  'vault',
  'unsigned',
  'unmatched',
  'cuts',
  'reboots',
] as const;

export interface Commit {
  id: string;
  kind: (typeof KINDS)[number];
  tree: string;
  reverts?: string;
  /** Without one, its change notifies nothing, and it cannot run what another commit left owed. */
  hasHandler: boolean;
}

/** What one run changed. */
export interface Journal {
  run: string;
  commit: Commit;
  from: string | undefined;
  before: Commit | undefined;
  isRolledBack?: boolean;
}

export interface Canary {
  host: string;
  applied: string[];
  failed: string[];
  isSick: boolean;
  isSilent: boolean;
}

export class World {
  /** The true time. `skew` is how wrong the host's clock is. */
  time = 0;
  skew = 1.9e12;
  bootedAt = 0;
  boots = 0;

  readonly commits = new Map<string, Commit>();
  branch: Commit[] = [];
  isServerUp = true;
  isUrlWrong = false;
  canaries: Canary[] = ['a', 'b'].map((host) => ({
    host,
    applied: [],
    failed: [],
    isSick: false,
    isSilent: false,
  }));

  policy: Policy;
  isWindowOpen = true;
  isPaused = false;
  /** Every run fails, whatever its commit. */
  isFlaky = false;
  doHandlersFail = false;

  /** The commit whose version of the one managed file is on the host. */
  file: Commit | undefined;
  journals: Journal[] = [];
  /** The checkout's own note of the last good commit. */
  goodRef: string | undefined;
  readonly log: string[] = [];

  get tip(): Commit | undefined {
    return this.branch.at(-1);
  }

  get isReachable(): boolean {
    return this.isServerUp && !this.isUrlWrong && this.file?.kind !== 'cuts';
  }

  push(fields: Pick<Commit, 'kind' | 'hasHandler'> & Partial<Commit>): Commit {
    const id = `<${this.commits.size}>`;
    const commit = { id, tree: id, ...fields };
    this.commits.set(id, commit);
    this.branch.push(commit);
    return commit;
  }

  reboot(downMs: number): void {
    this.time += downMs;
    this.bootedAt = this.time;
    this.boots++;
    this.time += 20_000;
  }

  moment() {
    return {
      wall: this.time + this.skew,
      boot: `boot ${this.boots}`,
      uptime: this.time - this.bootedAt,
    };
  }

  /** A canary takes the tip. */
  converge(canary: Canary): void {
    const { id, kind } = this.tip;
    canary.isSick = !['good', 'reboots'].includes(kind);
    (canary.isSick ? canary.failed : canary.applied).push(id);
  }

  reports(): CanaryReport[] {
    return this.canaries.map(({ host, applied, failed, isSick, isSilent }) => {
      const doubt = isSick || isSilent ? 'sick or silent' : undefined;
      return { host, doubt, applied: [...applied], failed: [...failed] };
    });
  }
}
