import { readText } from '../../host/files.ts';
import { loadScript, scriptError } from '../../modules/plugins/script.ts';
import type { PluginFile } from '../../playbook/plugins/plugin-paths.ts';
import type { HelperRequest } from '../../python/helper.ts';
import { withoutMarks } from '../../python/questions.ts';
import type { Call, Filter, Lookup, TemplateContext, Test } from '../../template/plugin.ts';
import { foundDict } from '../../template/runtime/lookup.ts';
import { unroll } from '../../template/runtime/sequences.ts';
import { truthy } from '../../values/compare.ts';
import { toList, toValue, type Loose } from '../../values/convert.ts';
import { Dict } from '../../values/dict.ts';
import { KedgeError } from '../../values/errors.ts';
import { Unsafe, type Value } from '../../values/value.ts';
import { pluginName, pythonOf, servicesOf, type PluginHost } from './python.ts';

function argumentsOf(
  args: readonly Value[],
  { keywords, context, isTainted }: Omit<Call, 'name' | 'args'>,
): { args: Value; keywords: Value; folder: string } {
  const marked = (value: Value): Value => (isTainted ? new Unsafe(value) : value);
  return {
    args: marked(args.map(unroll)),
    keywords: marked(new Dict(keywords)),
    folder: context.scope.searchPath.at(-1) ?? '.',
  };
}

/**
 * Takes the unsafe marks off what Python returned. Each one taints the template that it goes into.
 */
function unmarked(value: Value, context: TemplateContext): Value {
  return withoutMarks(value, (marked) => context.render(marked));
}

/** Makes kedge's filters, tests and lookups of plugin files in Python, JavaScript or TypeScript. */
export class PluginAdapters {
  private readonly scripts = new Map<string, Readonly<Record<string, unknown>>>();

  constructor(private readonly site: PluginHost) {}

  has(kind: string, file: PluginFile, name: string): boolean {
    if (!file.path.endsWith('.py')) return Object.hasOwn(this.exportsOf(file), name);
    const names = pythonOf(this.site).call(
      { ...file, action: 'list', kind, name },
      servicesOf(this.site),
    );
    return toList(names).includes(name);
  }

  filter(file: PluginFile, name: string): Filter {
    return (value, call) => this.apply('filter', file, name, value, call);
  }

  test(file: PluginFile, name: string): Test {
    return (value, call) => truthy(this.apply('test', file, name, value, call));
  }

  lookup(file: PluginFile, name: string): Lookup {
    if (!file.path.endsWith('.py')) {
      return (terms, keywords, context) =>
        toList(this.runScript(file, 'default', [terms, keywords, context]));
    }
    return (terms, keywords, context) => {
      const request = {
        ...file,
        action: 'lookup',
        name: pluginName({ ...file, name }),
        ...argumentsOf(terms, { keywords, context }),
      } as const;
      const found = this.callPython(request, context);
      return found instanceof Dict ? foundDict(found) : toList(found);
    };
  }

  private callPython(request: HelperRequest, context: TemplateContext): Value {
    return unmarked(pythonOf(this.site).call(request, servicesOf(this.site, context)), context);
  }

  private apply(kind: string, file: PluginFile, name: string, value: Value, call: Call): Value {
    const { args, context } = call;
    if (!file.path.endsWith('.py')) return this.runScript(file, name, [unroll(value), call]);
    const request = {
      ...file,
      action: 'call',
      kind,
      name,
      ...argumentsOf([value, ...args], call),
    } as const;
    return this.callPython(request, context);
  }

  private exportsOf({ path }: PluginFile): Readonly<Record<string, unknown>> {
    const exported = this.scripts.get(path) ?? loadScript(path, readText(path) ?? '');
    this.scripts.set(path, exported);
    return exported;
  }

  private runScript(file: PluginFile, name: string, args: unknown[]): Value {
    const plugin = this.exportsOf(file)[name];
    if (typeof plugin !== 'function')
      throw new KedgeError(`The export '${name}' of ${file.path} is not a function`);
    try {
      return toValue((plugin as (...given: unknown[]) => Loose)(...args));
    } catch (error) {
      throw scriptError(error, file.path);
    }
  }
}
