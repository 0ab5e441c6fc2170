import type { Value } from '../../values/value.ts';
import type { TemplateContext } from '../plugin.ts';
import type { Body, Expression, Of } from '../syntax/tree.ts';
import type { Output, Typing } from './output.ts';

export interface Template {
  readonly body: Body;
  readonly file?: string;
}

/** What a tag does with the value of its expression, as far as that can fail. */
export type TagUse = (value: Value) => unknown;

/** What one rendering needs from outside. */
export interface Environment {
  readonly context: TemplateContext;
  readonly typing: Typing;
  /**
   * The filters whose results are never read back as data, and the results that they have given.
   */
  readonly textFilters: readonly string[];
  readonly keptTexts: Set<string>;
  /** The strings that are written in the expression are templates, as in a condition. */
  readonly rendersLiterals?: boolean;
  /** Stands in for `evaluate` on the whole expression of a tag, in a second reading. */
  readonly evaluateTag?: (node: Expression, frame: Frame, use: TagUse) => Value;
  /** The folders in which `load` seeks. */
  readonly folders: () => readonly string[];
  load(name: string): Template | undefined;
  /** Runs statements. Expressions need it too: they may hold a block, a macro or a capture. */
  execute(body: Body, frame: Frame, output: Output): unknown;
}

/** A template together with those that it extends. */
export interface Lineage {
  /** The top-level variables, which are all that a block sees. */
  readonly top: Frame;
  /** Each block's definitions, the child's first. */
  readonly blocks: Map<string, { node: Of<'Block'>; file: string | undefined }[]>;
  /** The template that the one now running extends, and the output that it will take over. */
  parent?: { template: Template; output: Output };
}

/** The names that one template, macro, block or turn of a loop has set. */
export class Frame {
  readonly names = new Map<string, Value>();
  readonly lineage: Lineage;
  file: string | undefined;
  autoescape: boolean;
  isBlock = false;
  /**
   * Names that it will set. Until then they hide the variables, though not from a block or another
   * template.
   */
  declared: readonly string[] = [];

  /**
   * @param outer the frame whose names show through; or, at the top of a template, whether the
   * variables do
   */
  constructor(
    readonly environment: Environment,
    private readonly outer: Frame | boolean,
    lineage?: Lineage,
  ) {
    this.lineage = lineage ?? { top: this, blocks: new Map() };
    this.file = typeof outer === 'object' ? outer.file : undefined;
    this.autoescape = typeof outer === 'object' && outer.autoescape;
  }

  child(): Frame {
    return new Frame(this.environment, this, this.lineage);
  }

  /** The same names, over the variables of another environment. */
  copyFor(environment: Environment): Frame {
    const outer = typeof this.outer === 'object' ? this.outer.copyFor(environment) : this.outer;
    const sharesLineage = typeof outer === 'object' && this.lineage.top !== this;
    const copy = new Frame(environment, outer, sharesLineage ? outer.lineage : undefined);
    for (const [name, value] of this.names) copy.names.set(name, value);
    copy.isBlock = this.isBlock;
    copy.declared = this.declared;
    return copy;
  }

  find(name: string, heedsDeclared = true): Value | undefined {
    const own = this.names.get(name);
    if (own !== undefined || this.outer === false) return own;
    if (heedsDeclared && this.declared.includes(name)) return undefined;
    if (this.outer === true) return this.environment.context.variable(name);
    return this.outer.find(name, heedsDeclared && !this.isBlock && this.lineage.top !== this);
  }

  /** Whether a name is the template's own, and not a variable. */
  sets(name: string): boolean {
    return this.names.has(name) || (typeof this.outer === 'object' && this.outer.sets(name));
  }

  visibleNames(): string[] {
    const { outer } = this;
    if (outer === false) return [...this.names.keys()];
    const beyond =
      outer === true ? this.environment.context.scope.variableNames() : outer.visibleNames();
    return [...this.names.keys(), ...beyond];
  }
}
