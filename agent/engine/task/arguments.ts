import type { Module } from '../../modules/kit/module.ts';
import type { Option } from '../../modules/kit/options.ts';
import { spellingsOf } from '../../modules/kit/validate.ts';
import { OMIT } from '../../template/omit.ts';
import { behaves } from '../../values/behaviours.ts';
import { parseKeyValues } from '../../values/key-values.ts';
import { isTemplate, type Templar } from '../../template/templar.ts';
import { toList } from '../../values/convert.ts';
import { Dict } from '../../values/dict.ts';
import { KedgeError, ParseError, UndefinedError } from '../../values/errors.ts';
import { str } from '../../values/repr.ts';
import { Tuple, Vaulted, type Value } from '../../values/value.ts';
import { positionOf } from '../../values/yaml/positions.ts';
import type { TaskCall } from './item-run.ts';

export interface Arguments {
  values: Dict;
  /** The names of those that were made from the host's data. */
  tainted: Set<string>;
}

function withoutOmitted(value: Value): Value {
  if (Array.isArray(value) && !(value instanceof Tuple)) return value.map(withoutOmitted);
  if (!(value instanceof Dict)) return value;
  return new Dict(
    value
      .entries()
      .flatMap(([key, item]) => (item === OMIT ? [] : [[key, withoutOmitted(item)] as const])),
  );
}

function isConstant(written: Value): boolean {
  return typeof written === 'string' ? !isTemplate(written) : typeof written !== 'object';
}

/** Whether owner, group and others each may do no less than the next. */
function isPlausibleMode(bits: number): boolean {
  const owner = (bits >> 6) & 7;
  const group = (bits >> 3) & 7;
  const others = bits & 7;
  return (group & ~owner) === 0 && (others & ~group) === 0;
}

/**
 * A mode such as 755 that came through a template means its digits, unless it can only be meant as
 * decimal, as 420 is.
 */
function modeAsWritten(value: Value): Value {
  if (typeof value !== 'number' || !/^[0-7]{1,4}$/.test(String(value))) return value;
  const asNumber = isPlausibleMode(value);
  const asDigits = isPlausibleMode(parseInt(String(value), 8));
  // A template that keeps types gives 0640 as the number 416, so there the number has the benefit
  // of the doubt.
  if (behaves('nativeValues'))
    return asDigits && !asNumber && value > 0o777 ? String(value) : value;
  return value <= 0o777 && asNumber && !asDigits ? value : String(value);
}

/** What a rendered value means to an option, where that depends on its having been a template. */
function asOption(option: Option, written: Value, value: Value): Value {
  const wasTemplate = typeof written === 'string';
  if (option.type === 'mode') return wasTemplate ? modeAsWritten(value) : value;
  if (!behaves('noneIsEmptyText')) return value;
  if (option.type === 'list' && (option.elements ?? 'str') === 'str' && Array.isArray(value)) {
    return value.map((item) => item ?? '');
  }
  const needsText =
    option.type === 'str' && !option.choices && (option.required || option.default !== undefined);
  return value === null && wasTemplate && needsText ? '' : value;
}

/**
 * Renders one set of options into the arguments. An option that is `omit` is unset, whatever the
 * levels below say.
 */
function addRendered(
  into: Arguments,
  raw: Dict,
  module: Module | undefined,
  templar: Templar,
): void {
  for (const [rawKey, written] of raw) {
    try {
      const key = str(templar.render(rawKey));
      const option = module?.options[spellingsOf(module.options).get(key) ?? ''];
      // A vault value that is only put in a variable stays closed until it is used.
      const isKept = option
        ? option.unrendered
        : written instanceof Vaulted && module?.traits?.keepsVaultsClosed === true;
      const { value, tainted } =
        isKept || isConstant(written)
          ? { value: written, tainted: false }
          : templar.track(() => withoutOmitted(templar.render(written)));
      if (value === OMIT) {
        into.values.delete(key);
        continue;
      }
      into.values.set(key, option ? asOption(option, written, value) : value);
      if (tainted) into.tainted.add(key);
    } catch (error) {
      if (error instanceof KedgeError) error.position ??= positionOf(raw, rawKey);
      throw error;
    }
  }
}

/** `args: "{{ options }}"`, or `copy: "{{ options }}"`: all options from one variable. */
function addWhole(into: Arguments, template: string, templar: Templar): void {
  const { value, tainted } = templar.track(() => withoutOmitted(templar.render(template)));
  if (value === OMIT) return;
  const options = typeof value === 'string' && !tainted ? parseKeyValues(value) : undefined;
  const dict = options?.rest.trim() === '' ? options.pairs : value;
  if (!(dict instanceof Dict)) {
    throw new KedgeError(`invalid or malformed argument: '${str(value)}'`, {
      hint: 'It must give a mapping of options.',
    });
  }
  into.values.update(dict);
  if (tainted) for (const key of dict.keys()) into.tainted.add(str(key));
}

function addWritten(into: Arguments, written: Value, module: Module, templar: Templar): void {
  let options = written instanceof Dict ? written : new Dict();
  let freeForm = options.get('_raw_params');
  if (typeof written === 'string') {
    const { pairs, rest } = parseKeyValues(written, module.freeForm === 'cmd');
    options = pairs;
    freeForm = rest.trim() === '' ? undefined : rest;
  } else if (freeForm !== undefined) (options = options.copy()).delete('_raw_params');
  if (freeForm !== undefined && module.freeForm !== undefined)
    options.set(module.freeForm, freeForm);
  else if (freeForm !== undefined && isTemplate(str(freeForm)))
    addWhole(into, str(freeForm), templar);
  else if (freeForm !== undefined) {
    throw new ParseError(
      `this task '${module.name}' has extra params, which is only allowed in command-like modules`,
      {
        hint: `'${str(freeForm).trim()}' is not of the form key=value. Quote a value that has spaces.`,
      },
    );
  }
  addRendered(into, options, module, templar);
}

/**
 * The `module_defaults` for a module. An inner level's entry for it takes the place of an outer
 * one's.
 */
export function addModuleDefaults(
  into: Arguments,
  { task, playRun }: TaskCall,
  module: Module,
  templar: Templar,
): void {
  const levels = task.context.keywords.module_defaults?.flatMap(toList);
  if (!levels) return;
  const entries = levels.flatMap((level) => (level instanceof Dict ? level.entries() : []));
  const { modules } = playRun.site;
  for (const [name, defaults] of new Dict(entries)) {
    const isGroup = str(name).startsWith('group/');
    if (isGroup && modules.search.isInGroup(str(name), module))
      addWritten(into, defaults, module, templar);
  }
  const own = entries.findLast(
    ([name]) => !str(name).startsWith('group/') && modules.find(str(name), task) === module,
  );
  if (own) addWritten(into, own[1], module, templar);
}

function explained<Result>(render: () => Result): Result {
  try {
    return render();
  } catch (error) {
    if (error instanceof UndefinedError) {
      error.message = `The task includes an option with an undefined variable. The error was: ${error.message}`;
    }
    throw error;
  }
}

/**
 * A task's options: its module's defaults, then `args`, then what stands after the module's name.
 */
export function renderArguments(call: TaskCall, module: Module, templar: Templar): Arguments {
  const into: Arguments = { values: new Dict(), tainted: new Set() };
  const { task } = call;
  const extra = task.source.get('args') ?? null;
  explained(() => {
    addModuleDefaults(into, call, module, templar);
    if (typeof extra === 'string') addWhole(into, extra, templar);
    else if (extra !== null) addWritten(into, extra, module, templar);
    addWritten(into, task.argument, module, templar);
  });
  return into;
}

/** The options of an include, which is no module. */
export function renderOptions(raw: Dict, templar: Templar): Dict {
  const into: Arguments = { values: new Dict(), tainted: new Set() };
  explained(() => addRendered(into, raw, undefined, templar));
  return into.values;
}

/** Variables whose values are fixed where they are given, so that `port={{ port }}` is no loop. */
export function renderParams(raw: Dict, templar: Templar): Dict {
  const fixed = (written: Value): Value => {
    const { value, tainted } = templar.track(() => templar.render(written));
    return templar.toVariable(value, tainted);
  };
  return new Dict(raw.entries().map(([name, written]) => [name, explained(() => fixed(written))]));
}
