import { merger } from '../../template/ansible/filters/dicts.ts';
import { toList } from '../../values/convert.ts';
import { Dict } from '../../values/dict.ts';
import { str } from '../../values/repr.ts';
import { defineControllerModule } from '../kit/module.ts';

function merged(earlier: Dict, later: Dict): Dict {
  return merger({ recursive: true, list_merge: 'append_rp' })(earlier, later);
}

export default defineControllerModule({
  name: 'gather_facts',
  summary: 'Runs the modules that gather facts: `setup`, unless `facts_modules` names others.',
  notes: ['Any other option is passed on to those modules.'],
  options: {
    parallel: {
      type: 'bool',
      doc: 'Whether the modules may run at once. Their facts are merged in order either way.',
    },
  },
  openOptions: true,
  returns: {
    ansible_facts: 'The facts of all the modules.',
    failed_modules: 'The results of those that failed.',
  },
  traits: { informs: true, gathersFacts: true },
  async act(_options, controller) {
    const configured = toList(
      controller.variable('ansible_facts_modules') ?? controller.setting('FACTS_MODULES'),
    );
    const names = configured.flatMap((entry) => str(entry).split(',')).map((name) => name.trim());
    const args = controller.args.copy();
    args.delete('parallel');
    const failures = new Dict();
    let facts = new Dict();
    const warnings = [];
    for (const name of names.length > 0 ? names : ['smart']) {
      const module = name === 'smart' ? 'ansible.legacy.setup' : name;
      const result = await controller.runModule(module, args);
      const found = result.get('ansible_facts');
      if (result.get('failed') === true) failures.set(module, result);
      else if (found instanceof Dict) facts = facts.size === 0 ? found : merged(facts, found);
      warnings.push(...toList(result.get('warnings')));
    }
    const fields = {
      changed: false,
      ansible_facts: facts,
      warnings: warnings.length > 0 ? warnings : undefined,
    };
    if (failures.size === 0) return fields;
    const msg = `The following modules failed to execute: ${failures.keys().map(str).join(', ')}\n`;
    return { ...fields, failed: true, failed_modules: failures, msg };
  },
});
