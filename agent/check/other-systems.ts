// Tells the tasks that are kept to another operating system. Every Linux counts as this one.
import type { SiteServices } from '../template/scope.ts';
import type { Expression, Of } from '../template/syntax/tree.ts';
import { isTemplate } from '../template/templar.ts';
import { treeOf } from '../template/uses.ts';
import { toList } from '../values/convert.ts';
import { KedgeError } from '../values/errors.ts';
import type { Value } from '../values/value.ts';
import type { VariableIndex } from './variables.ts';

const OTHER_SYSTEMS =
  'darwin|mac_?os_?x?|osx|windows|win32nt|(free|open|net|dragonfly)?bsd|dragonfly|solaris|sunos|smartos|omnios|openindiana|aix|hp_?ux';
const OTHER_MANAGERS = 'macports|pkgng|pkg5|pkgin|openbsd_pkg|launchd|bsdinit';
const OTHER_NAME = new RegExp(`^(${OTHER_SYSTEMS}|${OTHER_MANAGERS}|microsoftwindows.*)$`, 'i');
const IN_FILE_NAME = new RegExp(`(^|[^a-z])(${OTHER_SYSTEMS})([^a-z]|$)`, 'i');

/** A fact that names some Linux, or one of its managers. */
const SOME_LINUX = Symbol('some Linux');
/** `ansible_system`. */
const LINUX = Symbol('Linux');
const FACTS = new Map<string, Guess>([
  ['system', LINUX],
  ...['os_family', 'distribution', 'pkg_mgr', 'service_mgr'].map((name): [string, Guess] => [
    name,
    SOME_LINUX,
  ]),
]);
const KEEPING_FILTERS = /(^|\.)(default|d|lower|upper|string|trim|bool)$/;
const DEEPEST_VARIABLE = 5;

/** What an expression gives on every Linux host. Undefined where that depends on more. */
type Guess = boolean | string | string[] | typeof SOME_LINUX | typeof LINUX | undefined;

/** For a file or a role that is chosen by a computed name. */
export function isNamedForOtherSystem(name: string): boolean {
  return IN_FILE_NAME.test(name);
}

const isOtherName = (name: string): boolean => OTHER_NAME.test(name.replace(/[\s-]/g, ''));
const negated = (guess: Guess): Guess => (typeof guess === 'boolean' ? !guess : undefined);

/** Whether a fact is one of these names, or has one in it. */
function isAmong(fact: Guess, written: Guess): Guess {
  if (typeof fact !== 'symbol' || (typeof written !== 'string' && !Array.isArray(written)))
    return undefined;
  const names = [written].flat();
  if (fact === LINUX && names.some((name) => name.toLowerCase() === 'linux')) return true;
  return names.every(isOtherName) ? false : undefined;
}

function factOf(expression: Expression): Guess {
  if (expression.kind === 'Symbol')
    return FACTS.get(/^ansible_(\w+)$/.exec(expression.value)?.[1] ?? '');
  if (expression.kind !== 'Attribute' && expression.kind !== 'LookupVal') return undefined;
  const { target } = expression;
  if (target.kind !== 'Symbol' || target.value !== 'ansible_facts') return undefined;
  if (expression.kind === 'Attribute') return FACTS.get(expression.name);
  return expression.val.kind === 'Literal' ? FACTS.get(String(expression.val.value)) : undefined;
}

export class SystemConditions {
  private depth = 0;

  constructor(
    private readonly site: SiteServices,
    private readonly variables: VariableIndex,
  ) {}

  /** Whether a `when` is false on every Linux host. */
  excludesLinux(conditions: Value | undefined): boolean {
    return toList(conditions).some(
      (text) => typeof text === 'string' && this.guessText(text) === false,
    );
  }

  private guessText(text: string): Guess {
    try {
      const [only, ...others] = treeOf(text, isTemplate(text) ? 'string' : 'expression', this.site);
      const output = only?.kind === 'Output' && others.length === 0 ? only.children[0] : undefined;
      return output && output.kind !== 'TemplateData' ? this.guess(output) : undefined;
    } catch (error) {
      if (error instanceof KedgeError) return undefined;
      throw error;
    }
  }

  /**
   * Only one that is worked out from the facts wherever it is set, such as `is_mac`. A plain value
   * is a mere default.
   */
  private guessVariable(name: string): Guess {
    if (this.depth >= DEEPEST_VARIABLE) return undefined;
    this.depth++;
    const [first, ...others] = this.variables
      .valuesOf(name)
      .map((value) =>
        typeof value === 'string' && isTemplate(value) ? this.guessText(value) : undefined,
      );
    this.depth--;
    return others.every((other) => other === first) ? first : undefined;
  }

  private guess(expression: Expression): Guess {
    switch (expression.kind) {
      case 'Literal':
        return typeof expression.value === 'string' ? expression.value : undefined;
      case 'Array':
      case 'Group': {
        const items = expression.children.map((item) => this.guess(item));
        return items.length > 0 && items.every((item) => typeof item === 'string')
          ? items
          : undefined;
      }
      case 'Symbol':
        return factOf(expression) ?? this.guessVariable(expression.value);
      case 'Not':
        return negated(this.guess(expression.target));
      case 'And':
      case 'Or': {
        const left = this.guess(expression.left);
        const right = this.guess(expression.right);
        const decisive = expression.kind === 'Or';
        if (left === decisive || right === decisive) return decisive;
        return left === !decisive && right === !decisive ? !decisive : undefined;
      }
      case 'Filter':
        return KEEPING_FILTERS.test(expression.name) ? this.guess(expression.target) : undefined;
      case 'Compare':
        return this.guessComparison(expression);
      case 'Test':
        return this.guessTest(expression);
      default:
        return factOf(expression);
    }
  }

  private guessComparison({ expr, ops: [operand, ...more] }: Of<'Compare'>): Guess {
    if (!operand || more.length > 0) return undefined;
    const left = this.guess(expr);
    const right = this.guess(operand.expr);
    const isSame = isAmong(left, right) ?? isAmong(right, left);
    if (operand.type === '==' || operand.type === 'in') return isSame;
    return /^(!=|not ?in)$/.test(operand.type) ? negated(isSame) : undefined;
  }

  private guessTest({ name, target, args: [argument] }: Of<'Test'>): Guess {
    const written = argument && this.guess(argument.value);
    if (/(^|\.)(eq|equalto|in)$/.test(name)) return isAmong(this.guess(target), written);
    if (!/(^|\.)(match|search|regex)$/.test(name) || typeof written !== 'string') return undefined;
    return isAmong(this.guess(target), written.replace(/[()^$]|\.\*/g, '').split('|'));
  }
}
