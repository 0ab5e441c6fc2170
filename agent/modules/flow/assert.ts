import { isTemplate } from '../../template/templar.ts';
import { toList } from '../../values/convert.ts';
import { Unsafe, type Value } from '../../values/value.ts';
import type { Controller } from '../kit/controller.ts';
import { defineControllerModule } from '../kit/module.ts';

/** `that: "{{ checks }}"` may stand for a whole list of conditions. */
function conditionsOf(that: Value, controller: Controller): Value[] {
  const { templar } = controller;
  if (controller.isTainted('that')) return toList(that).map((condition) => new Unsafe(condition));
  if (typeof that !== 'string' || !isTemplate(that) || !that.startsWith('{{')) return toList(that);
  const { value, tainted } = templar.track(() => templar.render(that));
  if (!Array.isArray(value)) return [that];
  return tainted ? value.map((condition) => new Unsafe(condition)) : value;
}

export default defineControllerModule({
  name: 'assert',
  summary: 'Fails unless conditions hold.',
  options: {
    that: {
      type: 'raw',
      required: true,
      unrendered: true,
      doc: 'A condition or a list of them, as for `when`.',
    },
    fail_msg: {
      type: 'raw',
      aliases: ['msg'],
      default: 'Assertion failed',
      doc: 'The message where one does not hold.',
    },
    success_msg: {
      type: 'raw',
      default: 'All assertions passed',
      doc: 'The message where all hold.',
    },
    quiet: { type: 'bool', default: false, doc: 'Print no message on success.' },
  },
  returns: {
    assertion: 'The condition that does not hold.',
    evaluated_to: 'False, on failure.',
    msg: 'The message.',
  },
  act({ that, fail_msg, success_msg, quiet }, controller) {
    const assertion = conditionsOf(that, controller).find(
      (condition) => !controller.templar.condition(condition),
    );
    if (!quiet) controller.showResult();
    return assertion === undefined
      ? { msg: success_msg }
      : { failed: true, assertion, evaluated_to: false, msg: fail_msg };
  },
});
