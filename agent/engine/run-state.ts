import { Dict } from '../values/dict.ts';
import { Workers } from './become/workers.ts';
import { FactCache } from './fact-cache.ts';
import { OwedStore } from './flow/owed/store.ts';
import type { RunHooks } from './run-types.ts';
import type { Site } from './site.ts';

/** Thrown between tasks, when the caller asks the run to stop. */
export class Interrupted extends Error {}

/** What lasts for a whole run, from play to play. */
export class RunState {
  readonly owedStore: OwedStore;
  readonly factCache: FactCache | undefined;
  /** From `set_stats`, by host name or "_run". */
  readonly customStats = new Dict();
  /** Hosts and groups that tasks added, to add again after `refresh_inventory`. */
  readonly inventoryEdits: (() => boolean)[] = [];
  /** The task that `--start-at-task` waits for. */
  awaitedTask: string | undefined;
  /**
   * The exit code of a failure whose cause is in the playbook's text, such as an unknown module.
   */
  parseExitCode: number | undefined;
  /** `--step`, until the answer is to continue. */
  isStepping: boolean;
  private startedWorkers: Workers | undefined;

  constructor(
    readonly site: Site,
    readonly hooks: RunHooks,
  ) {
    this.owedStore = new OwedStore(site, hooks);
    this.isStepping = site.request.step ?? false;
    this.awaitedTask = site.request.startAtTask;
    if (site.config.text('CACHE_PLUGIN')?.split('.').at(-1) !== 'memory') {
      this.factCache = new FactCache(site.config);
    }
  }

  get workers(): Workers {
    return (this.startedWorkers ??= new Workers());
  }

  /** Reads the inventory anew, and adds again what tasks have added to it. */
  rebuildInventory(): void {
    this.site.inventory = this.site.readInventory();
    for (const edit of this.inventoryEdits) edit();
  }

  makeWayForPrograms(): Promise<void> | undefined {
    return this.startedWorkers?.makeWay();
  }

  closeWorkers(): Promise<void> | undefined {
    return this.startedWorkers?.close();
  }
}
