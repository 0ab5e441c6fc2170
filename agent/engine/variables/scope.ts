import { RenderedDict } from '../../template/rendered-dict.ts';
import { mergeVariables } from '../../values/merge.ts';
import type { Scope, SiteServices } from '../../template/scope.ts';
import { Dict } from '../../values/dict.ts';
import { str } from '../../values/repr.ts';
import { Unsafe, type Value } from '../../values/value.ts';

/** One level of precedence. */
export interface Layer {
  get(name: string): Value | undefined;
  keys(): Value[];
}

/** A layer whose values are worked out from a subject when they are asked for. */
export function computedLayer<Subject>(
  table: ReadonlyMap<string, (subject: Subject) => Value | undefined>,
  subject: Subject,
): Layer {
  return {
    get: (name) => table.get(name)?.(subject),
    keys: () =>
      [...table].filter(([, compute]) => compute(subject) !== undefined).map(([name]) => name),
  };
}

/**
 * A dict whose entries each carry the mark that the whole had, so that it can be merged with
 * trusted ones.
 */
function mergeable(value: Value | undefined): Dict | undefined {
  if (!(value instanceof Unsafe))
    return value instanceof Dict && !(value instanceof RenderedDict) ? value : undefined;
  if (!(value.value instanceof Dict)) return undefined;
  const marked = (item: Value): Value => mergeable(new Unsafe(item)) ?? new Unsafe(item);
  return new Dict(value.value.entries().map(([key, item]) => [key, marked(item)]));
}

/**
 * Variables by precedence. Nothing is merged beforehand, so a scope costs almost nothing to make.
 */
export class LayeredScope implements Scope {
  constructor(
    /** Lowest first. */
    private readonly layers: readonly Layer[],
    readonly searchPath: readonly string[],
    readonly site: SiteServices & { readonly mergesDicts: boolean },
    readonly handlesFailure?: () => boolean,
  ) {}

  /** The same scope, with one more layer on top. */
  with(layer: Layer): LayeredScope {
    return new LayeredScope(
      [...this.layers, layer],
      this.searchPath,
      this.site,
      this.handlesFailure,
    );
  }

  withFailureHandled(handlesFailure: () => boolean): LayeredScope {
    return new LayeredScope(this.layers, this.searchPath, this.site, handlesFailure);
  }

  variable(name: string): Value | undefined {
    return this.below(this.layers.length, name);
  }

  variableNames(): Iterable<string> {
    return new Set(this.layers.flatMap((layer) => layer.keys().map(str)));
  }

  private below(level: number, name: string): Value | undefined {
    for (let at = level - 1; at >= 0; at--) {
      const value = this.layers[at]?.get(name);
      if (value === undefined) continue;
      const lower = this.site.mergesDicts ? mergeable(this.below(at, name)) : undefined;
      const higher = lower && mergeable(value);
      return lower && higher ? mergeVariables(lower, higher, true) : value;
    }
    return undefined;
  }
}
