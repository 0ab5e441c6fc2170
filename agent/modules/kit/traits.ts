// What a module says of itself, so that no higher layer has to know it by name.

/**
 * Which aspect of a path a task manages. `tree` is the attributes of its first path and of whatever
 * it finds below that, which may come and go.
 */
export type ManagedAspect = 'content' | 'attributes' | 'tree';

/**
 * `Input` is what the module's `plan` gets. A trait that is left out is false, empty or `content`.
 */
export interface ModuleTraits<Input = unknown> {
  /**
   * It changes nothing, and gives facts, variables or a result that later tasks and handlers may
   * read.
   */
  readonly informs?: boolean;
  /**
   * Its facts may be what the task's `environment` is made from, so that is allowed to be
   * undefined.
   */
  readonly gathersFacts?: boolean;
  /** It only stores its open options, so a vault among them stays closed until it is used. */
  readonly keepsVaultsClosed?: boolean;
  /** It runs what it is given. Like one that `informs`, it puts none of its input on the host. */
  readonly runsInput?: boolean;
  /** The fields of its input that name a file or folder whose content it uses. */
  readonly sources?: readonly string[];
  /** The option that names a file of the repository, and the folder in which that is sought. */
  readonly repositoryFile?: {
    readonly option: string;
    readonly folder: 'files' | 'templates' | 'vars';
  };
  /** Which aspect of its paths it manages, and so what counts as drift. */
  care?(input: Input): ManagedAspect;
  /**
   * It may change a host that nobody has touched: it follows a branch or the latest version, or
   * restarts.
   */
  changesUnprompted?(input: Input): boolean;
  /** It acts without looking whether that is needed, as a command without `creates` does. */
  actsBlindly?(input: Input): boolean;
}

/** A module's traits for one input. */
export interface CallTraits {
  /** The paths in its input are only read or run. */
  readonly onlyReadsInput: boolean;
  readonly sources: readonly string[];
  readonly care: ManagedAspect;
  readonly changesUnprompted: boolean;
  readonly actsBlindly: boolean;
}

export function traitsOfCall(traits: ModuleTraits = {}, input: unknown): CallTraits {
  return {
    onlyReadsInput: traits.informs === true || traits.runsInput === true,
    sources: traits.sources ?? [],
    care: traits.care?.(input) ?? 'content',
    changesUnprompted: traits.changesUnprompted?.(input) ?? false,
    actsBlindly: traits.actsBlindly?.(input) ?? false,
  };
}

/** For `changesUnprompted`, where the `state` option tells. */
export function stateIs(...states: string[]): (input: { state?: string | undefined }) => boolean {
  return ({ state }) => state !== undefined && states.includes(state);
}
