// Which variables a repository sets and reads. It takes no notice of scope: a name that is set
// anywhere is known.
import { distance } from 'fastest-levenshtein';
import { PLAY_VARIABLES, RUN_VARIABLES, TASK_VARIABLES } from '../engine/variables/magic.ts';
import { words } from '../facts/read.ts';
import { walk, type Body, type Expression } from '../template/syntax/tree.ts';
import { Dict } from '../values/dict.ts';
import type { Position } from '../values/errors.ts';
import { str } from '../values/repr.ts';
import type { Value } from '../values/value.ts';
import type { Findings } from './findings.ts';
import type { Layout } from './layout.ts';
import { peekYaml } from './peek.ts';

/**
 * The names of Ansible's that are most used. Any other that starts with `ansible_` may be a fact.
 */
const COMMON_NAMES =
  words(`inventory_hostname inventory_hostname_short inventory_dir inventory_file group_names hostvars
  ansible_facts ansible_managed ansible_os_family ansible_distribution ansible_distribution_release ansible_hostname
  ansible_distribution_version ansible_distribution_major_version ansible_architecture ansible_default_ipv4
  ansible_default_ipv6 ansible_date_time ansible_memtotal_mb ansible_processor_vcpus ansible_service_mgr ansible_pkg_mgr
  ansible_virtualization_type ansible_virtualization_role ansible_kernel ansible_system ansible_nodename ansible_user_id
  ansible_user_uid ansible_user_gid ansible_user_dir ansible_interfaces ansible_mounts ansible_fqdn kedge_hardware`);
const GIVEN_NAMES = [RUN_VARIABLES, PLAY_VARIABLES, TASK_VARIABLES].flatMap((table) => [
  ...table.keys(),
]);
/** Jinja's own names, and those that only some tasks have. */
const OTHER_NAMES =
  words(`item vars lookup query range dict loop caller varargs kwargs super self namespace undef
  environment template_path template_host template_uid template_fullpath template_destpath template_run_date`);
const HOLDS_VARIABLES = /^(vars|(ansible\.(builtin|legacy)\.)?set_fact)$/;
const NAMES_A_VARIABLE = /^(register|loop_var|index_var)$/;
const SHORTEST_NAME = 5;

/**
 * Whether one name is another with a letter wrong, missing, added or swapped. A number or an ending
 * tells two apart.
 */
export function isTypoOf(written: string, known: string): boolean {
  if (
    written === known ||
    known.length < SHORTEST_NAME ||
    Math.abs(written.length - known.length) > 1
  )
    return false;
  if (written.replace(/\d/g, '') === known.replace(/\d/g, '')) return false;
  if (distance(written, known) === 1) return true;
  const at = written.split('').findIndex((letter, index) => letter !== known[index]);
  return (
    written.slice(0, at) + written.charAt(at + 1) + written.charAt(at) + written.slice(at + 2) ===
    known
  );
}

function rootOf(expression: Expression): string | undefined {
  if (expression.kind === 'Symbol') return expression.value;
  return 'target' in expression ? rootOf(expression.target) : undefined;
}

export class VariableIndex {
  private readonly values = new Map<string, Value[]>();
  /** Names that may be set in some way, or that are meant to be missing at times. */
  private readonly excused = new Set([...COMMON_NAMES, ...GIVEN_NAMES, ...OTHER_NAMES]);
  private readonly reads: { name: string; position: Position }[] = [];

  constructor({ playbooks, yaml, variableFiles }: Layout) {
    for (const file of [...playbooks, ...yaml, ...variableFiles]) {
      const data = peekYaml(file) ?? null;
      if (data instanceof Dict) this.define(data);
      this.scan(data, new Set());
    }
  }

  /** Each value that a variable is given somewhere, unrendered. */
  valuesOf(name: string): readonly Value[] {
    return this.values.get(name) ?? [];
  }

  define(variables: Dict): void {
    for (const [key, value] of variables) {
      const values = this.values.get(str(key)) ?? [];
      values.push(value);
      this.values.set(str(key), values);
    }
  }

  /** @param at where a line stands, if what the template reads is to be checked */
  noteUses(tree: Body, at: ((line: number) => Position) | undefined): void {
    const excuse = (part: unknown): void =>
      walk(part, (node) => node.kind === 'Symbol' && this.excused.add(node.value));
    walk(tree, (node) => {
      if (node.kind === 'Symbol' && at)
        this.reads.push({ name: node.value, position: at(node.line) });
      else if (node.kind === 'Set') excuse(node.targets);
      else if (node.kind === 'For') excuse(node.name);
      else if (node.kind === 'With') excuse(node.names);
      else if (node.kind === 'Import') this.excused.add(node.target);
      else if (node.kind === 'FromImport')
        for (const [, alias] of node.names) this.excused.add(alias);
      else if (node.kind === 'Macro' || node.kind === 'Caller') {
        for (const { name } of [node, ...node.args]) this.excused.add(name);
      } else if (
        (node.kind === 'Filter' || node.kind === 'Test') &&
        /(^|\.)(default|d|(un)?defined)$/.test(node.name)
      ) {
        this.excused.add(rootOf(node.target) ?? '');
      }
    });
  }

  /**
   * A name that nothing sets may come from a vault or the command line, so it is told only if it is
   * like another.
   */
  reportSlips(findings: Findings): void {
    const known = [...this.values.keys(), ...COMMON_NAMES, ...GIVEN_NAMES];
    const meant = new Map<string, string | undefined>();
    for (const { name, position } of this.reads) {
      if (this.values.has(name) || this.excused.has(name)) continue;
      if (!meant.has(name))
        meant.set(
          name,
          known.find((each) => isTypoOf(name, each)),
        );
      const likely = meant.get(name);
      if (likely)
        findings.add(
          'warning',
          `nothing sets the variable '${name}'`,
          position,
          `Did you mean '${likely}'?`,
        );
    }
  }

  private scan(data: Value, seen: Set<Value>): void {
    // `set_fact: a=1`, and the parameters of an include.
    if (typeof data === 'string')
      for (const [, name = ''] of data.matchAll(/(?:^|\s)(\w+)=/g)) this.excused.add(name);
    if ((!(data instanceof Dict) && !Array.isArray(data)) || seen.has(data)) return;
    seen.add(data);
    for (const [key, value] of data.entries()) {
      if (typeof key === 'string') this.scanEntry(key, value);
      this.scan(value, seen);
    }
  }

  private scanEntry(key: string, value: Value): void {
    // It may be a role's parameter, or be named by vars_prompt or include_vars.
    this.excused.add(key);
    if (key === 'name' && typeof value === 'string') this.excused.add(value);
    if (HOLDS_VARIABLES.test(key) && value instanceof Dict) this.define(value);
    if (NAMES_A_VARIABLE.test(key) && typeof value === 'string')
      this.define(new Dict([[value, null]]));
  }
}
