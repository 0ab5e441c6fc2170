import { oncePer } from '../values/once.ts';
import type { SiteServices } from './scope.ts';

/**
 * What the Templars of one run share. One rendering may pass through several of them, as when it
 * reads another host's variables, and the outer one must learn what the inner one has read.
 */
export class RenderState {
  /** Goes up whenever data from the host is read. */
  taints = 0;
  /**
   * Goes up when a part of a lazy variable reads data from the host. Any list or dict may then
   * hold that part.
   */
  taintedParts = 0;
  /** The kept texts of the Templar that is rendering. One that is made meanwhile shares them. */
  keptTexts: Set<string> | undefined;

  /** Does some work, and tells whether it read data from the host. */
  track<Result>(work: () => Result): { value: Result; tainted: boolean } {
    const before = this.taints;
    const value = work();
    return { value, tainted: this.taints !== before };
  }
}

export const renderStateOf = oncePer((_site: SiteServices) => new RenderState());
