import { str } from '../../values/repr.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { defineModule } from '../kit/module.ts';
import type { Options, OptionValues } from '../kit/options.ts';
import { XfconfProperty } from './support/xfconf-property.ts';
import { isSameSetting, itemOf, type Item, type Setting } from './support/xfconf-values.ts';

const OPTIONS = {
  channel: { type: 'str', required: true, doc: 'The channel, such as `xfwm4`.' },
  property: { type: 'str', required: true, doc: "The property's path." },
  value: { type: 'list', elements: 'raw', doc: 'Its value, or those of an array.' },
  value_type: {
    type: 'list',
    choices: [
      'string',
      'int',
      'double',
      'bool',
      'uint',
      'uchar',
      'char',
      'uint64',
      'int64',
      'float',
    ],
    doc: 'One type for all the values, or one for each.',
  },
  force_array: {
    type: 'bool',
    default: false,
    aliases: ['array'],
    doc: 'Makes an array of one value too.',
  },
  state: {
    type: 'str',
    default: 'present',
    choices: ['present', 'absent'],
    doc: "`absent` resets it to the system's default, if there is one.",
  },
  disable_facts: {
    type: 'bool',
    default: true,
    refused: 'it gives no facts',
    doc: 'An option of older releases.',
  },
} as const satisfies Options;

function wantedSetting(options: OptionValues<typeof OPTIONS>): Setting {
  const { value = [], value_type: types = [] } = options;
  // An empty string arrives as an empty list.
  const texts = value.length > 0 ? value.map((each) => str(each)) : [''];
  if (types.length !== 1 && types.length !== texts.length) {
    throw new ModuleFailure('Number of elements in "value" and "value_type" must be the same');
  }
  const items = texts.map((text, at) => itemOf(types[at] ?? types[0] ?? '', text));
  return { items, isArray: options.force_array || items.length > 1 };
}

function fieldOf(setting: Setting | undefined, part: keyof Item): string | string[] | null {
  const parts = setting?.items.map((item) => item[part]) ?? [];
  return setting?.isArray ? parts : (parts[0] ?? null);
}

export default defineModule({
  name: 'xfconf',
  collection: 'community.general',
  summary: "Sets or resets a property in the Xfce settings of the task's user.",
  notes: [
    "It finds the user's session, so that running programs hear of the change. " +
      'It also works where the user is not logged in, which Ansible does not.',
    'Values are compared by type and meaning, and a double to six decimals. ' +
      'Ansible compares spellings, so `1.5` never settles there, and a wrong type stays.',
    'A `float` is stored as a `double`, since xfconf-query cannot send one.',
    "Check mode cannot tell the system's default from the user's own value, " +
      'and so predicts a change for `absent` on either.',
  ],
  testedWith: 'xfconf 4.18 and 4.20',
  options: OPTIONS,
  rules: {
    requiredIf: [['state', 'present', ['value', 'value_type']]],
    requiredTogether: [['value', 'value_type']],
  },
  returns: {
    'channel, property': 'As given.',
    'value, previous_value': 'After and before: a string, a list of strings, or null.',
    'value_type, type, is_array': 'The type or types of `value`, and whether it is an array.',
    'cmd, stdout, stderr': 'Of the command that changed it.',
    version: "xfconf-query's version.",
  },
  async *plan(options, task) {
    const { channel, property: name, state } = options;
    const wanted = state === 'present' ? wantedSetting(options) : undefined;
    const property = await XfconfProperty.open(task, channel, name);
    const old = await property.read();
    const isRight = isSameSetting(old, wanted);
    const ran = isRight ? undefined : yield* property.change(old, wanted);
    // A reset may leave a default, which may be what was there.
    const now = ran && !wanted && !task.checkMode ? await property.read() : wanted;
    const { stdout: about } = await task.probe(['xfconf-query', '--version']);
    return {
      changed: !isSameSetting(old, now),
      channel,
      property: name,
      value: fieldOf(now, 'text'),
      previous_value: fieldOf(old, 'text'),
      value_type: fieldOf(now, 'type'),
      type: fieldOf(now, 'type'),
      is_array: now?.isArray,
      cmd: ran && property.command(wanted),
      stdout: ran?.stdout,
      stderr: ran?.stderr,
      version: /\d[\d.]+/.exec(about)?.[0],
    };
  },
});
