// How a step that is not a file is undone. It is plain data, which the undo journal stores before
// the step is made.

export interface UndoCommand {
  argv: readonly string[];
  input?: string;
  /** Another command line to try, if that one fails. */
  fallback?: readonly string[];
}

/** A program that changes nothing, and whose exit code and output show one setting. */
export interface Look {
  argv: readonly string[];
  /** Only the lines of the output that are exactly this count. */
  line?: string;
}

/** Puts one setting back as it was. */
export interface Reversal {
  /**
   * Names the setting, for people: "the policy of INPUT". Reversals with one subject are about the
   * same thing.
   */
  subject: string;
  commands: readonly UndoCommand[];
  /**
   * Taken before the step, after it, and at the rollback. The commands then run only if the step
   * changed the setting and nobody has changed it since. Without a look they always run, so they
   * must be harmless to repeat.
   */
  look?: Look;
  /**
   * Without this it takes its turn among the files, last change first. `last` waits until all files
   * are back, as starting a service must. So does `reload`, which is no change of its own and only
   * has a program read them again.
   */
  timing?: 'last' | 'reload';
  /** It holds only names and the host's old settings, and so may be stored even under `no_log`. */
  isPublic?: boolean;
  /** Is stored in its place if this one holds a secret. */
  discreet?: Reversal;
}

export interface Undo {
  /** In the order in which they are to run. If one cannot be stored, none is. */
  reversals: readonly Reversal[];
  /**
   * Files that the step's program may rewrite. They are kept and put back as if the task had
   * written them.
   */
  files?: readonly string[];
  /** The programs get a fixed PATH and these variables, and nothing of the task's environment. */
  env?: Readonly<Record<string, string>>;
}
