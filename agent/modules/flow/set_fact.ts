import { behaves } from '../../values/behaviours.ts';
import { truthy } from '../../values/compare.ts';
import { parseBoolean } from '../../values/convert.ts';
import { Dict } from '../../values/dict.ts';
import { Vaulted, type Value } from '../../values/value.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { defineControllerModule } from '../kit/module.ts';
import { asVariables, checkVariableName, freeArguments } from './support/variables.ts';

export default defineControllerModule({
  name: 'set_fact',
  summary:
    'Sets variables for the host, for the rest of the run. Every other option is a variable.',
  openOptions: true,
  options: {
    cacheable: {
      type: 'bool',
      default: false,
      doc: 'Make them facts too, which the fact cache keeps.',
    },
  },
  returns: { ansible_facts: 'The variables.' },
  traits: { informs: true, keepsVaultsClosed: true },
  act({ cacheable }, controller) {
    const values = freeArguments(controller, ['cacheable']);
    if (values.size === 0)
      throw new ModuleFailure(
        'No key/value pairs provided, at least one is required for this action to succeed',
      );
    const keepsWords =
      behaves('setFactKeepsWords') || truthy(controller.setting('DEFAULT_JINJA2_NATIVE') ?? false);
    for (const [name, value] of values) {
      checkVariableName(name);
      const isBooleanWord = typeof value === 'string' && /^(true|false|yes|no)$/i.test(value);
      if (isBooleanWord && !keepsWords) values.set(name, parseBoolean(value) ?? value);
    }
    controller.setVariables('set', asVariables(values, controller));
    const opened = (value: Value): Value =>
      value instanceof Vaulted ? controller.templar.render(value) : value;
    if (cacheable)
      controller.setVariables(
        'facts',
        new Dict(values.entries().map(([name, value]) => [name, opened(value)])),
      );
    return { ansible_facts: values };
  },
});
