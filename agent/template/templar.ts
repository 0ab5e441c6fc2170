import { behaves } from '../values/behaviours.ts';
import { truthy } from '../values/compare.ts';
import { Dict } from '../values/dict.ts';
import { KedgeError, UndefinedError } from '../values/errors.ts';
import { str } from '../values/repr.ts';
import { madeFrom } from '../values/secrets.ts';
import { numeric, Unsafe, Vaulted, type Value } from '../values/value.ts';
import { holdsCondition } from './conditional.ts';
import { dialectOf, fileSyntax } from './dialect.ts';
import { fileVariables, includeFolders, loadTemplate, readTemplate } from './files.ts';
import { readHeader } from './header.ts';
import { hasTags, isTemplate, needsRendering } from './is-template.ts';
import { copyLazily, renderLazily } from './lazy.ts';
import {
  asOtherSide,
  isSecondReading,
  noteEffect,
  noteUndefinedContainer,
  ownOrOtherValue,
  withSecondReading,
  tagsOf,
  withoutStrings,
} from './other-version.ts';
import { shortName } from './plugin-names.ts';
import type { TemplateContext } from './plugin.ts';
import { filters, lookups, tests } from './registry.ts';
import { renderStateOf, type RenderState } from './render-state.ts';
import { RenderedDict } from './rendered-dict.ts';
import { NO_KEYWORDS, type KeywordArguments } from './runtime/arguments.ts';
import { deeper } from './runtime/budget.ts';
import { failsToCompile } from './runtime/constants.ts';
import { evaluate } from './runtime/expressions.ts';
import { finalize } from './runtime/finalize.ts';
import { Frame, type Environment, type TagUse } from './runtime/frame.ts';
import { undoingChanges } from './runtime/mutation.ts';
import { printedText, type Typing } from './runtime/output.ts';
import { outputNamingErrors, outputOf, withLastNewlines } from './runtime/results.ts';
import { unroll } from './runtime/sequences.ts';
import { evaluateTag, execute } from './runtime/statements.ts';
import {
  Fault,
  neededBy,
  orUndefined,
  recursionError,
  undefinedVariable,
} from './runtime/undefined.ts';
import { scopeWith, type Scope } from './scope.ts';
import type { FileOptions } from './settings.ts';
import { comesFromHost, Stored, storedForm } from './stored.ts';
import { parse, type Syntax } from './syntax/parse.ts';
import type { Expression, Of } from './syntax/tree.ts';
import { openVaulted } from './vaulted.ts';

export { isTemplate };

const LONE_VARIABLE = /^\{\{\s*(\w+)\s*\}\}\n?$/;

const PLUGINS = { filters, tests };

const LOOKUPS_WITH_EFFECTS = ['pipe', 'lines', 'url', 'dig', 'passwordstore'];

/** Renders templates with the variables of one scope. */
export class Templar implements TemplateContext {
  /** A variable's entry is null while it is being rendered. */
  private readonly rendered = new Map<string, { value: Value; tainted: boolean } | null>();

  private readonly results: Value[] = [];

  private readonly shared: RenderState;

  private readonly taintedPartsAtStart: number;

  /** The results of `to_json` and similar filters, which are never read back as data. */
  private readonly keptTexts: Set<string>;

  constructor(
    readonly scope: Scope,
    keptTexts?: Set<string>,
  ) {
    this.shared = renderStateOf(scope.site);
    this.taintedPartsAtStart = this.shared.taintedParts;
    this.keptTexts = keptTexts ?? this.shared.keptTexts ?? new Set();
  }

  get plugins(): TemplateContext['plugins'] {
    return PLUGINS;
  }

  /** Renders data from the repository. As in Ansible, the keys of a dict are not templates. */
  render(raw: Value): Value {
    if (typeof raw !== 'string')
      return this.settle(this.renderAll(raw, (text) => this.render(text)));
    if (!isTemplate(raw)) return raw;
    return this.tolerantly(
      () => `The template ${tagsOf(raw)}`,
      (templar) => templar.settle(templar.renderString(raw)),
    );
  }

  /**
   * The value of a `loop`, unless it is text where the other side of 2.19 has a list.
   * @param refuse gives the error for a value that is no list
   */
  renderList(raw: Value, refuse: (value: Value) => KedgeError): Value[] {
    const listOr = (value: Value): Value[] => {
      if (Array.isArray(value)) return value;
      throw refuse(value);
    };
    if (typeof raw !== 'string') return listOr(this.render(raw));
    return this.tolerantly(
      () => `The loop ${tagsOf(raw)}`,
      (templar) => {
        const value = templar.render(raw);
        if (typeof value !== 'string' || !isSecondReading()) return listOr(value);
        return listOr(asOtherSide(() => new Templar(this.scope).render(raw)) ?? value);
      },
    );
  }

  /** Renders a task's name with native values, where an error is shown in place of failing. */
  renderNamingErrors(text: string): string {
    const { strings, typing } = dialectOf(this.scope.site);
    const body = parse(text, strings);
    const top = new Frame(this.environment(typing, strings), true);
    return str(this.isolated(() => outputNamingErrors({ body }, top)));
  }

  renderPart(raw: Value): Value {
    if (!behaves('lazyVariables')) return this.renderAll(raw);
    if (needsRendering(raw)) return this.renderLeaf(raw);
    return renderLazily(raw, {
      waits: needsRendering,
      render: (part) => (needsRendering(part) ? this.renderLateLeaf(part) : this.renderAll(part)),
    });
  }

  /** Makes a result into data for a task. With native values, an undefined part fails here. */
  settle(value: Value): Value {
    return behaves('nativeValues') ? deeper(() => finalize(value)) : value;
  }

  private tolerantly<Result extends Value>(
    describe: () => string,
    work: (templar: Templar) => Result,
  ): Result {
    return withSecondReading(this.scope, describe, (isSecond) =>
      work(isSecond ? new Templar(this.scope, this.keptTexts) : this),
    );
  }

  private evaluateOnEitherSide(node: Expression, frame: Frame, use: TagUse): Value {
    const other = (): Value => {
      const context = new Templar(this.scope, this.keptTexts);
      const { typing } = dialectOf(this.scope.site);
      const environment = { ...frame.environment, context, typing, evaluateTag: undefined };
      const value = evaluate(node, frame.copyFor(environment));
      if (typeof value === 'string') this.keptTexts.add(value);
      return value;
    };
    return ownOrOtherValue(() => evaluate(node, frame), other, use);
  }

  private renderAll(
    raw: Value,
    renderText = (text: string): Value => this.renderString(text),
  ): Value {
    if (typeof raw === 'string') return isTemplate(raw) ? renderText(raw) : raw;
    if (Array.isArray(raw)) return raw.map((item) => this.renderAll(item, renderText));
    if (raw instanceof RenderedDict) return raw;
    if (raw instanceof Dict)
      return new Dict(raw.entries().map(([key, item]) => [key, this.renderAll(item, renderText)]));
    if (raw instanceof Vaulted) return openVaulted(raw, this.scope.site);
    if (!(raw instanceof Unsafe)) return raw;
    if (raw instanceof Stored) for (const text of raw.keptTexts) this.keptTexts.add(text);
    if (comesFromHost(raw)) this.shared.taints++;
    return raw.value;
  }

  /** A rendered value in the form in which `set_fact` or a loop keeps it as a variable. */
  toVariable(value: Value, tainted: boolean): Value {
    if (behaves('renderedOnce')) return new Stored(value, tainted, []);
    const isMadeText =
      typeof value === 'string' && this.results.includes(value) && !isTemplate(value);
    return storedForm(value, { tainted, isMadeText, keptTexts: this.keptTexts });
  }

  /** The value of a bare expression, which may be an Undefined. */
  evaluate(expression: string, { rendersLiterals = false } = {}): Value {
    const { expressions, files, typing } = dialectOf(this.scope.site);
    const [statement] = parse(expression, expressions);
    const node = (statement as Of<'Output'>).children[0] as Expression;
    const frame = new Frame({ ...this.environment(typing, files), rendersLiterals }, true);
    return this.isolated(() => deeper(() => unroll(evaluateTag(node, frame, truthy))));
  }

  get taintCount(): number {
    return this.shared.taints;
  }

  condition(raw: Value): boolean {
    if (typeof raw !== 'string') return holdsCondition(raw, this);
    return this.tolerantly(
      () => `The condition ${withoutStrings(raw)}`,
      (templar) => holdsCondition(raw, templar),
    );
  }

  /** A variable's value; an Undefined if it needs something that is not defined. */
  variable(name: string): Value | undefined {
    let entry = this.rendered.get(name);
    if (entry === undefined) {
      const raw = this.scope.variable(name);
      if (raw === undefined) return undefined;
      entry = this.renderVariable(name, raw);
    } else if (entry === null) {
      const open = [...this.rendered].filter(([, each]) => each === null).map(([each]) => each);
      throw recursionError(name, open);
    }
    const hasNewTaintedParts = this.shared.taintedParts !== this.taintedPartsAtStart;
    if (entry.tainted || (hasNewTaintedParts && typeof entry.value === 'object')) {
      this.shared.taints++;
    }
    return entry.value;
  }

  /** A Templar with more unrendered variables on top. */
  with(variables: Dict): Templar {
    return new Templar(scopeWith(this.scope, variables), this.keptTexts);
  }

  renderFile(path: string, options: FileOptions = {}): string {
    const text = this.tolerantly(
      () => `The template ${path}`,
      (templar) => {
        const typing = behaves('nativeValues') ? 'values' : 'text';
        return printedText(unroll(templar.renderFileAs(typing, path, options)));
      },
    );
    this.keptTexts.add(text);
    return text;
  }

  renderFileAsData(
    path: string,
    options: FileOptions = {},
    native = dialectOf(this.scope.site).typing === 'native',
  ): Value {
    if (behaves('nativeValues')) return this.renderFileAs('values', path, options);
    return this.renderFileAs(native ? 'native' : 'classic', path, options);
  }

  lookup(name: string, terms: Value[], keywords: KeywordArguments = NO_KEYWORDS): Value[] {
    this.shared.taints++;
    if (!lookups.isBuiltIn(name) || LOOKUPS_WITH_EFFECTS.includes(shortName(name))) noteEffect();
    return madeFrom([...terms, ...keywords.values()], lookups.get(name)(terms, keywords, this));
  }

  noteResult(filter: string, result: Value): Value {
    if (typeof result === 'string' && dialectOf(this.scope.site).textFilters.includes(filter))
      this.keptTexts.add(result);
    return result;
  }

  track<Result>(work: () => Result): { value: Result; tainted: boolean } {
    return this.shared.track(work);
  }

  private renderVariable(name: string, raw: Value): { value: Value; tainted: boolean } {
    this.rendered.set(name, null);
    try {
      const entry = this.track(() =>
        behaves('lazyVariables')
          ? neededBy(name, this.renderPart(raw))
          : this.renderOrUndefined(name, raw),
      );
      this.rendered.set(name, entry);
      return entry;
    } catch (error) {
      this.rendered.delete(name);
      throw error;
    }
  }

  private renderOrUndefined(name: string, raw: Value): Value {
    try {
      return this.renderAll(raw);
    } catch (error) {
      if (!(error instanceof UndefinedError)) throw error;
      if (typeof raw !== 'string') noteUndefinedContainer();
      return undefinedVariable(name, raw, error);
    }
  }

  private renderLateLeaf(raw: Value): Value {
    const { value, tainted } = this.track(() => this.renderLeaf(raw));
    if (tainted) this.shared.taintedParts++;
    return value;
  }

  private renderLeaf(raw: Value): Value {
    try {
      return orUndefined(() => copyLazily(this.renderAll(raw)));
    } catch (error) {
      if (error instanceof KedgeError) return new Fault(error);
      throw error;
    }
  }

  /** A lone variable that is a number, a bool or None keeps its type. Any other becomes text. */
  private loneScalar(text: string): Value | undefined {
    const name = LONE_VARIABLE.exec(text)?.[1];
    const raw = name === undefined ? undefined : this.scope.variable(name);
    const plain = raw instanceof Unsafe ? raw.value : raw;
    return raw !== undefined && (plain === null || numeric(plain) !== undefined)
      ? this.renderAll(raw)
      : undefined;
  }

  private renderString(text: string): Value {
    const { strings, typing } = dialectOf(this.scope.site);
    if (typing === 'values') return this.run(text, undefined, strings, typing);
    const lone = this.loneScalar(text);
    if (lone !== undefined) return lone;
    const result = this.run(text, undefined, strings, typing);
    this.results.push(result);
    return result;
  }

  private renderFileAs(typing: Typing, path: string, options: FileOptions): Value {
    const { site } = this.scope;
    const syntax = fileSyntax(site, options.settings);
    const folders = (): string[] => includeFolders(path, this.scope, options.ownFolderFirst);
    const source = readTemplate(path, site);
    // A file with no tags in it is not read as data, so a lookup of plain JSON can go on to
    // `from_json`.
    if (typing !== 'text' && !hasTags(source, syntax)) return source;
    const templar = this.with(fileVariables(path, options, this.scope));
    const lone = typing === 'classic' ? templar.loneScalar(source) : undefined;
    return lone === undefined ? templar.run(source, path, syntax, typing, folders) : lone;
  }

  private run(
    source: string,
    file: string | undefined,
    base: Syntax,
    typing: Typing,
    folders?: Environment['folders'],
  ): Value {
    const { text, syntax } = readHeader(source, base, file, (message) =>
      this.scope.site.warn(message),
    );
    const body = parse(text, syntax, file);
    const top = new Frame(this.environment(typing, syntax, folders), true);
    try {
      const result = this.isolated(() => deeper(() => outputOf({ body, file }, top)));
      return withLastNewlines(result, text, syntax.newlineSequence);
    } catch (error) {
      if (behaves('faultyConstantsFail') || !failsToCompile(error, body, top)) throw error;
      const problem =
        'has a constant that is undefined, so Ansible up to 2.18 leaves it unrendered';
      this.scope.site.warn(`The template ${file ?? tagsOf(text)} ${problem}.`);
      return source;
    }
  }

  private environment(
    typing: Typing,
    syntax: Syntax,
    folders: Environment['folders'] = () => this.scope.searchPath.slice(-1),
  ): Environment {
    const { site } = this.scope;
    return {
      context: this,
      typing,
      folders,
      load: (name) => loadTemplate(name, folders(), syntax, site),
      execute,
      evaluateTag: isSecondReading() ? this.evaluateOnEitherSide.bind(this) : undefined,
      keptTexts: this.keptTexts,
      textFilters: dialectOf(site).textFilters,
    };
  }

  /** Undoes a template's changes to containers, and forgets the variables that may hold them. */
  private isolated(render: () => Value): Value {
    const outer = this.shared.keptTexts;
    this.shared.keptTexts = this.keptTexts;
    try {
      return undoingChanges(render, () => {
        for (const [name, entry] of this.rendered) if (entry) this.rendered.delete(name);
      });
    } finally {
      this.shared.keptTexts = outer;
    }
  }
}
