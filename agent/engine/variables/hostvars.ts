import type { Inventory } from '../../playbook/inventory/inventory.ts';
import { RenderedDict } from '../../template/rendered-dict.ts';
import type { Scope } from '../../template/scope.ts';
import { Templar } from '../../template/templar.ts';
import { behaves } from '../../values/behaviours.ts';
import { Dict } from '../../values/dict.ts';
import { Undefined, Unsafe, type Value } from '../../values/value.ts';

const HOST_DATA = new Unsafe(null);

/** All of a scope's variables, each rendered when it is first read. */
export class ScopeVariables extends RenderedDict {
  private readonly templar: Templar;
  private readonly tainted = new Set<Value>();

  constructor(scope: Scope) {
    super();
    this.templar = new Templar(scope);
    for (const name of scope.variableNames()) {
      if (name !== 'vars' && name !== 'hostvars') this.defer(name, () => this.read(name));
    }
  }

  override get(key: Value): Value | undefined {
    const value = super.get(key);
    if (this.tainted.has(key)) this.templar.render(HOST_DATA);
    return value;
  }

  /** Whatever lists it may copy it, with the host's data in it. */
  override keys(): Value[] {
    this.templar.render(HOST_DATA);
    return super.keys();
  }

  private read(name: string): Value {
    const { value, tainted } = this.templar.track(() => this.valueOrText(name));
    if (tainted) this.tainted.add(name);
    return value;
  }

  /** As in Ansible, one variable that cannot be rendered here does not break a dump of them all. */
  private valueOrText(name: string): Value {
    const value = this.templar.variable(name) ?? null;
    if (!(value instanceof Undefined) || behaves('lazyVariables')) return value;
    return this.asWritten(this.templar.scope.variable(name) ?? null);
  }

  /** Unrendered data with its templates as text, and the rest of it opened. */
  private asWritten(raw: Value): Value {
    if (typeof raw === 'string' || raw instanceof RenderedDict) return raw;
    if (Array.isArray(raw)) return raw.map((item) => this.asWritten(item));
    if (!(raw instanceof Dict)) return this.templar.renderPart(raw);
    return new Dict(raw.entries().map(([key, item]) => [key, this.asWritten(item)]));
  }
}

/**
 * `hostvars`. It also answers for the implicit localhost, which it does not list. One is made for
 * each task and item, so it takes in all hosts only when they are counted or listed.
 */
export class HostVariables extends RenderedDict {
  override className = 'HostVars';
  private readonly opened = new Map<string, ScopeVariables>();
  private isListed = false;

  constructor(
    private readonly inventory: Inventory,
    private readonly scopeOf: (host: string) => Scope,
  ) {
    super();
  }

  override get size(): number {
    this.list();
    return super.size;
  }

  override keys(): Value[] {
    this.list();
    return super.keys();
  }

  override delete(key: Value): boolean {
    this.list();
    return super.delete(key);
  }

  override has(key: Value): boolean {
    if (super.has(key) || key === 'localhost' || key === '127.0.0.1') return true;
    return !this.isListed && typeof key === 'string' && this.inventory.fleet.hosts.has(key);
  }

  override get(key: Value): Value | undefined {
    return super.get(key) ?? (this.has(key) ? this.open(key as string) : undefined);
  }

  private open(host: string): Dict {
    const variables = this.opened.get(host) ?? new ScopeVariables(this.scopeOf(host));
    variables.className = 'HostVarsVars';
    this.opened.set(host, variables);
    return variables;
  }

  private list(): void {
    if (this.isListed) return;
    this.isListed = true;
    for (const host of this.inventory.hostNames())
      if (!super.has(host)) this.defer(host, () => this.open(host));
  }
}
