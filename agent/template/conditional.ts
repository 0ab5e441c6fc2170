import { behaves } from '../values/behaviours.ts';
import { truthy } from '../values/compare.ts';
import { KedgeError, UndefinedError } from '../values/errors.ts';
import { str } from '../values/repr.ts';
import { Unsafe, type Value } from '../values/value.ts';
import { dialectOf } from './dialect.ts';
import { isSecondReading } from './other-version.ts';
import { parse } from './syntax/parse.ts';
import { isTemplate } from './is-template.ts';
import type { Templar } from './templar.ts';

/** One entry of `when`, `until`, `changed_when`, `failed_when` or `that`. */
export function holdsCondition(raw: Value, templar: Templar): boolean {
  if (typeof raw === 'boolean') return raw;
  if (raw === null || raw === '') return true;
  const written = str(raw instanceof Unsafe ? raw.value : raw);
  try {
    return decide(raw, templar);
  } catch (error) {
    if (!(error instanceof KedgeError)) throw error;
    const failed = `The conditional check '${written}' failed. The error was:`;
    const details = { hint: error.hint, position: error.position, cause: error };
    if (!(error instanceof UndefinedError))
      throw new KedgeError(`${failed} ${error.message}`, details);
    // Later releases only give an error here, so all get the answer.
    const answer = answerFromDefinedTest(written, error.message);
    if (answer !== undefined) return answer;
    throw new UndefinedError(
      `${failed} error while evaluating conditional (${written}): ${error.message}`,
      details,
    );
  }
}

/** Whether a condition parses as it stands, which means that all its templates are in quotes. */
function isExpression(condition: string, { scope }: Templar): boolean {
  if (condition.trimStart().startsWith('{{')) return false;
  try {
    parse(condition, dialectOf(scope.site).expressions);
    return true;
  } catch (error) {
    if (error instanceof KedgeError) return false;
    throw error;
  }
}

function decide(raw: Value, templar: Templar): boolean {
  if (typeof raw === 'string' && isTemplate(raw)) {
    const quotesAreValues = behaves('quotedTemplatesInConditions') || isSecondReading();
    if (quotesAreValues && isExpression(raw, templar)) {
      return truthy(templar.evaluate(raw, { rendersLiterals: true }));
    }
    const delimiters = 'jinja2 templating delimiters such as {{ }} or {% %}';
    templar.scope.site.warn(
      `conditional statements should not include ${delimiters}. Found: ${raw}`,
    );
  }
  const { value: condition, tainted } = templar.track(() => templar.render(raw));
  if (typeof condition !== 'string' || condition === '') return truthy(condition);
  if (tainted) {
    throw new KedgeError('Conditional is marked as unsafe, and cannot be evaluated.', {
      hint: 'Its text was made from data of the host. Name the variables in it without {{ }}.',
    });
  }
  return truthy(templar.evaluate(condition));
}

/**
 * Where a condition both uses an undefined variable and asks whether it is defined, Ansible gives
 * that answer.
 */
function answerFromDefinedTest(condition: string, message: string): boolean | undefined {
  const missing = /'(\w+)' is undefined$/.exec(message)?.[1];
  for (const [, name, not, un] of condition.matchAll(/(\w+)\s+is\s+(not\s+)?(un)?defined/g)) {
    if (name === missing) return Boolean(not) !== Boolean(un);
  }
  return undefined;
}
