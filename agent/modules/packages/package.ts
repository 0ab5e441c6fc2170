import { packageManager } from '../../facts/managers.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { defineControllerModule } from '../kit/module.ts';

export default defineControllerModule({
  name: 'package',
  summary: "Installs and removes packages with the host's own package manager.",
  notes: ["Every option but `use` is passed on to the manager's module."],
  testedWith: 'apt 2.6',
  openOptions: true,
  options: {
    name: { type: 'raw', doc: 'A package or a list of them, as the manager spells them.' },
    state: {
      type: 'str',
      doc: "`present`, `absent`, or another state that the manager's module has.",
    },
    use: {
      type: 'str',
      default: 'auto',
      doc: 'The module to use. `ansible_package_use` sets it too.',
    },
  },
  act({ use }, controller) {
    const chosen = (name: string): string | undefined => {
      const value = controller.variable(name);
      return typeof value === 'string' && value !== 'auto' ? value : undefined;
    };
    const manager =
      use === 'auto'
        ? (chosen('ansible_package_use') ?? chosen('ansible_pkg_mgr') ?? packageManager())
        : use;
    if (manager === 'unknown' || manager.split('.').at(-1) === 'package') {
      throw new ModuleFailure(
        'Could not detect which package manager to use. Try setting the "use" option.',
      );
    }
    const args = controller.args.copy();
    args.delete('use');
    return controller.runModule(manager, args);
  },
});
