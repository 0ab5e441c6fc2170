// The syntax tree of a shell script, as far as cron lines and wrapper scripts need it.

export type Part =
  | { kind: 'text'; text: string; isQuoted: boolean }
  /** `fallback` is the word in `${NAME:-word}`, and `assigns` says that it is `${NAME:=word}`. */
  | { kind: 'variable'; name: string; isQuoted: boolean; fallback?: Word; assigns?: boolean }
  | { kind: 'output'; script: Script; isQuoted: boolean }
  /** Arithmetic, and the other expansions whose value is not worked out. */
  | { kind: 'opaque' };

export interface Word {
  readonly parts: Part[];
  readonly source: string;
}

export interface Assignment {
  readonly name: string;
  readonly appends: boolean;
  /** A list is one of bash's arrays. */
  readonly value: Word | Word[];
}

export interface Redirection {
  readonly operator: string;
  readonly target: Word;
}

export interface SimpleCommand {
  readonly kind: 'simple';
  readonly assignments: Assignment[];
  readonly words: Word[];
  readonly redirections: Redirection[];
  readonly line: number;
  readonly source: string;
}

export type Command =
  | SimpleCommand
  | { kind: 'group'; body: Script; isSubshell: boolean }
  | { kind: 'if'; condition: Script; body: Script; otherwise: Script }
  | { kind: 'case'; branches: Script[]; line: number; source: string }
  | { kind: 'loop'; keyword: string; variable?: string; body: Script }
  | { kind: 'function'; name: string; body: Command };

export interface Pipeline {
  /** What joins it to the pipeline before. */
  readonly operator: '&&' | '||' | undefined;
  readonly isNegated: boolean;
  readonly commands: Command[];
}

/** Each item is a list of pipelines with && or || between. */
export type Script = Pipeline[][];
