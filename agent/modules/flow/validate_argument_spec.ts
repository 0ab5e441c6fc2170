import { Dict } from '../../values/dict.ts';
import { str } from '../../values/repr.ts';
import { defineControllerModule } from '../kit/module.ts';
import { argumentErrors } from './support/argument-spec.ts';

export default defineControllerModule({
  name: 'validate_argument_spec',
  summary: "Checks variables against a role's argument specification.",
  options: {
    argument_spec: {
      type: 'dict',
      required: true,
      doc: 'The options, as `meta/argument_specs.yml` gives them.',
    },
    provided_arguments: {
      type: 'dict',
      doc: 'Values to check, in place of the variables of those names.',
    },
    validate_args_context: {
      type: 'dict',
      doc: 'Returned as it is, to say whose arguments these are.',
    },
  },
  returns: {
    argument_errors: 'What is wrong.',
    argument_spec_data: 'The specification.',
    validate_args_context: 'As given.',
  },
  act(
    {
      argument_spec: spec,
      provided_arguments: provided = new Dict(),
      validate_args_context = new Dict(),
    },
    controller,
  ) {
    const values = new Dict();
    for (const name of spec.keys()) {
      const value = controller.variable(str(name));
      if (value !== undefined) values.set(name, value);
    }
    const errors = argumentErrors(spec, values.update(provided));
    if (errors.length === 0)
      return { msg: 'The arg spec validation passed', validate_args_context };
    const msg = `Validation of arguments failed:\n${errors.join('\n')}`;
    return {
      failed: true,
      msg,
      argument_errors: errors,
      argument_spec_data: spec,
      validate_args_context,
    };
  },
});
