import { Dict } from '../../values/dict.ts';
import { str } from '../../values/repr.ts';
import { Unsafe, type Value } from '../../values/value.ts';
import type { Layer } from './scope.ts';

/** A host's own data may not say how, or as whom, tasks run on it. */
const RESTRICTED =
  /^ansible_(become|su$|su_|sudo_|ssh_(?!host_key_)|(connection|host|port|user|password|private_key_file|rsync_path|playbook_python)$|.*_interpreter$)/;

/** One host's facts, as variables. They are never evaluated. */
export class Facts implements Layer {
  /** Under the names that modules gave them. */
  readonly all = new Dict();
  private namespaced: Dict | undefined;

  get gathered(): boolean {
    return this.all.has('module_setup');
  }

  add(facts: Dict): void {
    this.all.update(facts);
    this.namespaced = undefined;
  }

  get(name: string): Value | undefined {
    const fact = this.all.get(name);
    return fact === undefined || RESTRICTED.test(name) ? undefined : new Unsafe(fact);
  }

  keys(): Value[] {
    return this.all.keys().filter((name) => !RESTRICTED.test(str(name)));
  }

  /** The `ansible_facts` variable, in which names lose their prefix. */
  asNamespace(): Value {
    this.namespaced ??= this.all.renamed((key) =>
      key === 'ansible_local' ? key : str(key).replace(/^ansible_/, ''),
    );
    return new Unsafe(this.namespaced);
  }
}
