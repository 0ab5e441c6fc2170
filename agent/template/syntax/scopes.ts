import type { Body, Expression, Statement } from './tree.ts';

// Jinja2 settles its scopes when it compiles. A name that a scope sets before it reads it is that
// scope's own from the start: a loop or a macro that reads it earlier finds it undefined, and not
// the variable of that name.

/** What one scope mentions, without looking into the scopes inside it. */
class Mentions {
  readonly names = new Set<string>();
  readonly setFirst: string[] = [];
  readonly inner: { body: Body; parameters: string[]; isolated: boolean }[] = [];
  private inBranch = false;

  scan(tree: unknown): void {
    if (typeof tree !== 'object' || tree === null) return;
    if (!('kind' in tree)) return Object.values(tree).forEach((child) => this.scan(child));
    const node = tree as Expression | Statement;
    switch (node.kind) {
      case 'Symbol':
        return void this.names.add(node.value);
      case 'If':
        return this.branches([node.cond, node.body, node.else_]);
      case 'Set':
        this.scan(node.value);
        return node.targets.kind === 'Attribute'
          ? this.scan(node.targets)
          : this.set(targetNames(node.targets));
      case 'For':
        this.scan(node.arr);
        this.enter(node.else_ ?? []);
        return this.enter(node.body, targetNames(node.name));
      case 'With':
        this.scan(node.values);
        return this.enter(node.body, node.names.flatMap(targetNames));
      case 'Macro':
      case 'Caller':
        if (node.kind === 'Macro') this.set([node.name]);
        return this.enter(
          node.body,
          node.args.map((parameter) => parameter.name),
        );
      case 'Capture':
      case 'Autoescape':
      case 'Block':
        return this.enter(node.body, [], node.kind === 'Block');
      case 'Import':
      case 'FromImport':
        this.scan(node.template);
        return this.set(
          node.kind === 'Import' ? [node.target] : node.names.map(([, alias]) => alias),
        );
      default:
        return this.scan(Object.values(node));
    }
  }

  private branches(parts: unknown[]): void {
    const outer = this.inBranch;
    this.inBranch = true;
    this.scan(parts);
    this.inBranch = outer;
  }

  private set(names: string[]): void {
    for (const name of names) {
      if (!this.names.has(name) && !this.inBranch) this.setFirst.push(name);
      this.names.add(name);
    }
  }

  private enter(body: Body, parameters: string[] = [], isolated = false): void {
    this.inner.push({ body, parameters, isolated });
  }
}

function targetNames(target: Expression): string[] {
  if (target.kind === 'Symbol') return [target.value];
  return target.kind === 'Group' ? target.children.flatMap(targetNames) : [];
}

/**
 * Puts a Declare at the start of each scope that has such names. `outer` are those of the scopes
 * around it.
 */
export function declareOwnNames(body: Body, outer: readonly string[] = []): void {
  const mentions = new Mentions();
  mentions.scan(body);
  for (const scope of mentions.inner) {
    declareOwnNames(
      scope.body,
      scope.isolated ? [] : [...outer, ...mentions.names, ...scope.parameters],
    );
  }
  const names = mentions.setFirst.filter((name) => !outer.includes(name));
  if (names.length > 0 && mentions.inner.length > 0)
    (body as Statement[]).unshift({ kind: 'Declare', line: 1, names });
}
