import { sopsFactNames } from '../../host/sops/fact-names.ts';
import {
  openSopsIn,
  SOPS_OPTION_NAMES,
  type SopsOptionName,
  type SopsOptions,
} from '../../host/sops/options.ts';
import { formatOfPath } from '../../host/sops/tree.ts';
import { loadSopsVariables } from '../../host/sops/variables.ts';
import { Dict } from '../../values/dict.ts';
import { str } from '../../values/repr.ts';
import { decodeSource } from '../../values/source-text.ts';
import { Unsafe } from '../../values/value.ts';
import { defineControllerModule } from '../kit/module.ts';

const FOR_PROGRAM = 'Passed to an installed `sops`.';

const KEY_OPTIONS = {
  age_key: { type: 'str', secret: true, doc: 'One or more age private keys.' },
  age_keyfile: { type: 'path', doc: 'A file of age private keys.' },
  age_key_cmd: { type: 'str', doc: 'A command that prints age private keys.' },
  age_ssh_private_keyfile: { type: 'path', doc: 'An SSH private key.' },
  age_ssh_private_key_cmd: { type: 'str', doc: 'A command that prints an SSH private key.' },
  sops_binary: { type: 'path', doc: 'The `sops` program, for other keys than age.' },
  aws_access_key_id: { type: 'str', doc: FOR_PROGRAM },
  aws_secret_access_key: { type: 'str', secret: true, doc: FOR_PROGRAM },
  aws_session_token: { type: 'str', secret: true, doc: FOR_PROGRAM },
  aws_profile: { type: 'str', doc: FOR_PROGRAM },
  gcp_oauth_access_token: { type: 'str', secret: true, doc: FOR_PROGRAM },
  gcp_kms_client_type: { type: 'str', choices: ['grpc', 'rest'], doc: FOR_PROGRAM },
  config_path: { type: 'path', doc: FOR_PROGRAM },
  enable_local_keyservice: { type: 'bool', doc: FOR_PROGRAM },
  keyservice: { type: 'list', doc: FOR_PROGRAM },
} as const satisfies Record<SopsOptionName, unknown>;

export default defineControllerModule({
  name: 'load_vars',
  collection: 'community.sops',
  summary: 'Loads variables from a file that sops has encrypted.',
  notes: ['For age keys it needs no `sops`. The variables are never written to the fact cache.'],
  options: {
    file: { type: 'path', required: true, doc: 'The file, sought in `vars/` on the search path.' },
    name: { type: 'str', doc: 'Put all the variables under this one.' },
    expressions: {
      type: 'str',
      default: 'ignore',
      choices: ['ignore', 'evaluate-on-load', 'lazy-evaluation'],
      doc:
        'Whether templates in the values stay text, are rendered now, ' +
        'or are rendered when they are used.',
    },
    return_method: {
      type: 'str',
      default: 'auto',
      choices: ['auto', 'facts-only', 'vars-only'],
      doc:
        'They are facts, or with `vars-only` or `lazy-evaluation` have the precedence of ' +
        '`include_vars`.',
    },
    ...KEY_OPTIONS,
  },
  returns: {
    ansible_facts: 'The variables.',
    ansible_included_var_files: 'The file that was read.',
  },
  traits: { informs: true, repositoryFile: { option: 'file', folder: 'vars' } },
  act(options, controller) {
    const { name, expressions, return_method: method } = options;
    const { site } = controller.templar.scope;
    const given: SopsOptions = {};
    for (const key of SOPS_OPTION_NAMES)
      if (options[key] !== undefined) given[key] = String(options[key]);
    const file = controller.findFile('vars', options.file);
    const format = formatOfPath(file);
    const text = decodeSource(controller.readFile(file), file);
    const loaded = loadSopsVariables(
      openSopsIn(site, { text, file, input: format, output: format, options: given }),
      file,
    );
    const all = name === undefined ? loaded : new Dict([[name, loaded]]);
    const variables =
      expressions === 'evaluate-on-load' ? (controller.templar.render(all) as Dict) : all;
    if (expressions === 'lazy-evaluation') controller.setVariables('included', variables);
    else if (method === 'vars-only') {
      controller.setVariables(
        'included',
        new Dict(variables.entries().map(([key, value]) => [key, new Unsafe(value)])),
      );
    } else for (const key of variables.keys()) sopsFactNames.add(str(key));
    return { ansible_facts: variables, ansible_included_var_files: [file] };
  },
});
