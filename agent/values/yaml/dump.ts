import type { Value } from '../value.ts';
import { chooseStyle, isMultiline, Output, writeScalar, type Style } from './dump-scalar.ts';
import { represent, type Node } from './represent.ts';
import { implicitType } from './schema.ts';

export interface DumpOptions {
  /** From 2 to 9. Default: 2. */
  indent?: number;
  /** Default: 80. Below zero, lines are never folded. */
  width?: number;
  /**
   * Whether collections go in brackets. Default: false. With null, those that hold only scalars do.
   */
  flowStyle?: boolean | null;
  /** The style of every scalar. */
  scalarStyle?: Style;
  /** Default: true, as for `allowUnicode` and `aliases`. */
  sortKeys?: boolean;
  allowUnicode?: boolean;
  aliases?: boolean;
  explicitStart?: boolean;
  explicitEnd?: boolean;
  /** Every node has its tag, every scalar its quotes, and every item its line. */
  canonical?: boolean;
}

/**
 * Where a node is written. After an `indicator`, which is `-`, `?` or a lone `:`, a block may start
 * on the same line.
 */
type Place = 'root' | 'indicator' | 'key' | 'value';
type Collection = Extract<Node, { children: Node[] }>;

const LONGEST_SIMPLE_KEY = 128;

/** Lays out nodes as PyYAML does with libyaml, which is what Ansible's packages use. */
class Emitter {
  private readonly out = new Output();
  private readonly written = new Set<Node>();
  private readonly step: number;
  private readonly width: number;
  private flowDepth = 0;
  /** Whether the next piece on this line needs a space before it. */
  private needsSpace = false;
  private endsOpen = false;

  constructor(private readonly options: DumpOptions) {
    const { indent = 2, width = 80 } = options;
    this.step = indent > 1 && indent < 10 ? indent : 2;
    const usableWidth = width > this.step * 2 ? width : 80;
    this.width = width < 0 ? Infinity : usableWidth;
  }

  document(root: Node): string {
    const { explicitStart, canonical } = this.options;
    if (explicitStart || canonical) this.piece('---');
    if (canonical) {
      this.startLine(0);
      this.canonical(root, 0);
    } else this.node(root, -1, 'root');
    this.startLine(0);
    return this.out.text + (this.options.explicitEnd || this.endsOpen ? '...\n' : '');
  }

  private piece(text: string, opens = false): void {
    this.out.write(this.needsSpace ? ` ${text}` : text);
    this.needsSpace = !opens;
  }

  private attach(text: string): void {
    this.out.write(text);
    this.needsSpace = true;
  }

  private startLine(indent: number, sameLine = false): void {
    if (sameLine || this.out.column === 0) this.out.write(' '.repeat(indent - this.out.column));
    else this.out.newLine(indent);
    this.needsSpace = false;
  }

  private node(node: Node, indent: number, place: Place): void {
    if (node.anchor && this.written.has(node)) return this.piece(`*${node.anchor}`);
    this.written.add(node);
    if (node.anchor) this.piece(`&${node.anchor}`);
    const inner = Math.max(indent, 0) + this.step;
    if (node.kind === 'scalar') return this.scalar(node, inner, place === 'key');
    if (node.tag === 'set') this.piece('!!set');
    if (this.isFlow(node)) return this.flow(node, inner);
    const sameLine = place === 'indicator' && !node.anchor && node.tag !== 'set';
    const flush = node.kind === 'sequence' && place === 'value';
    const nestedIndent = flush ? indent : inner;
    this.block(node, place === 'root' ? 0 : nestedIndent, sameLine);
  }

  private canonical(node: Node, indent: number): void {
    if (node.anchor && this.written.has(node)) return this.piece(`*${node.anchor}`);
    this.written.add(node);
    if (node.anchor) this.piece(`&${node.anchor}`);
    this.piece(node.tag.replace(/^(?!!)/, '!!'));
    const inner = indent + this.step;
    if (node.kind === 'scalar') {
      this.piece('');
      const layout = {
        indent: inner,
        width: this.width,
        allowUnicode: this.options.allowUnicode ?? true,
      };
      return writeScalar(this.out, node.text, '"', layout, this.step);
    }
    const isMapping = node.kind === 'mapping';
    this.piece(isMapping ? '{' : '[', true);
    for (const [index, child] of node.children.entries()) {
      const isKey = isMapping && index % 2 === 0;
      this.startLine(inner);
      if (isMapping) this.piece(isKey ? '?' : ':');
      this.canonical(child, inner);
      if (!isKey) this.attach(',');
    }
    if (node.children.length > 0) this.startLine(indent);
    this.attach(isMapping ? '}' : ']');
  }

  private isFlow({ children }: Collection): boolean {
    const { flowStyle = false, scalarStyle } = this.options;
    if (this.flowDepth > 0 || children.length === 0) return true;
    return (
      flowStyle ??
      children.every((child) => child.kind === 'scalar' && !child.style && !scalarStyle)
    );
  }

  private scalar(node: Extract<Node, { text: string }>, indent: number, key: boolean): void {
    const { text, tag } = node;
    const plainFits = implicitType(text) === tag && text !== '<<' && text !== '=';
    const layout = {
      indent,
      width: key ? Infinity : this.width,
      allowUnicode: this.options.allowUnicode ?? true,
    };
    const wanted = node.style ?? (this.options.scalarStyle || (plainFits ? '' : "'"));
    const style = chooseStyle(text, wanted, { flow: this.flowDepth > 0, key }, layout);
    if (tag !== 'str' && style !== '') this.piece(plainFits ? '!' : tag.replace(/^(?!!)/, '!!'));
    this.piece('');
    writeScalar(this.out, text, style, layout, this.step);
    this.endsOpen = (style === '|' || style === '>') && /(?:^|\n)\n$/.test(text);
  }

  private block({ kind, children }: Collection, indent: number, sameLine: boolean): void {
    for (const [index, child] of children.entries()) {
      const key = children[index - 1];
      if (kind === 'mapping' && index % 2 && key && this.isSimpleKey(key)) {
        this.attach(':');
        this.node(child, indent, 'value');
        continue;
      }
      this.startLine(indent, sameLine && index === 0);
      const simple = kind === 'mapping' && index % 2 === 0 && this.isSimpleKey(child);
      const mappingMark = index % 2 ? ':' : '?';
      if (!simple) this.piece(kind === 'sequence' ? '-' : mappingMark);
      this.node(child, indent, simple ? 'key' : 'indicator');
    }
  }

  private flow({ kind, children }: Collection, indent: number): void {
    this.piece(kind === 'mapping' ? '{' : '[', true);
    this.flowDepth++;
    for (const [index, child] of children.entries()) {
      const key = kind === 'mapping' && index % 2 ? children[index - 1] : undefined;
      if (key && this.isSimpleKey(key)) this.attach(':');
      else {
        if (index > 0 && !key) this.attach(',');
        if (this.out.column > this.width) this.startLine(indent);
        if (key) this.piece(':');
        else if (kind === 'mapping' && !this.isSimpleKey(child)) this.piece('?');
      }
      this.node(
        child,
        indent,
        kind === 'mapping' && !key && this.isSimpleKey(child) ? 'key' : 'value',
      );
    }
    this.flowDepth--;
    this.attach(kind === 'mapping' ? '}' : ']');
  }

  private isSimpleKey(node: Node): boolean {
    if (node.kind !== 'scalar') return node.children.length === 0;
    return (
      Buffer.byteLength(node.text) <= LONGEST_SIMPLE_KEY &&
      !isMultiline(node.text) &&
      !node.text.includes('\r')
    );
  }
}

/** PyYAML's `dump`, byte for byte. */
export function dumpYaml(value: Value, options: DumpOptions = {}): string {
  return new Emitter(options).document(
    represent(value, options.sortKeys ?? true, options.aliases ?? true),
  );
}
