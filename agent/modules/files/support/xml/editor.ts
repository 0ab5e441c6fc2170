import { Attr, Element, type Node } from '@xmldom/xmldom';
import { Dict } from '../../../../values/dict.ts';
import { str } from '../../../../values/repr.ts';
import type { Value } from '../../../../values/value.ts';
import { ModuleFailure } from '../../../kit/failure.ts';
import { childrenOf, isText, parseXml, type XmlDocument } from './document.ts';
import { select, selectNodes, textOf, textRun, type Namespaces } from './selection.ts';

const XMLNS = 'http://www.w3.org/2000/xmlns/';
const NAME = String.raw`[\p{L}_][\p{L}\p{N}_.:-]*`;
const IS_NAME = new RegExp(`^${NAME}$`, 'u');
/** A step that says enough to be created: `name`, `@name`, `text()`, with conditions or a value. */
const STEP = new RegExp(
  String.raw`^(?:\./)?(@?${NAME}|text\(\)|\.)(?:\[(.*)\])?(?:\s*=\s*(?:"([^"]*)"|'([^']*)'))?$`,
  'su',
);

/** Splits an expression where a separator stands outside quotes and brackets. */
function splitOutside(expression: string, separator: string): string[] {
  const parts = [''];
  let depth = 0;
  for (const [token] of expression.matchAll(/"[^"]*"|'[^']*'| and |[^]/g)) {
    depth += Number(token === '[') - Number(token === ']');
    if (depth === 0 && token === separator) parts.push('');
    else parts[parts.length - 1] += token;
  }
  return parts;
}

/**
 * The edits of the `xml` module. Text and children are as lxml sees them: the text after a node
 * belongs to it.
 */
export class XmlEditor {
  constructor(
    private readonly xml: XmlDocument,
    private readonly namespaces: Namespaces,
  ) {}

  nodes(xpath: string): Node[] {
    return selectNodes(this.xml.root, xpath, this.namespaces);
  }

  elements(xpath: string): Element[] {
    return this.nodes(xpath).filter((node) => node instanceof Element);
  }

  remove(nodes: readonly Node[]): void {
    for (const node of nodes) {
      if (node === this.xml.root) throw new ModuleFailure('The root element cannot be removed');
      if (node instanceof Attr) node.ownerElement?.removeAttributeNode(node);
      else
        for (const part of [node, ...(isText(node) ? [] : textRun(node.nextSibling))])
          part.parentNode?.removeChild(part);
    }
  }

  /** Creates what a path names, and its parents, unless it matches already. */
  ensure(xpath: string): void {
    if (this.matches(xpath)) return;
    const steps = splitOutside(xpath, '/');
    const last = steps.pop() ?? '';
    const parent = steps.join('/');
    if (parent === '' || parent.endsWith('/')) throw this.cannotCreate(xpath);
    this.ensure(parent);
    for (const element of this.elements(parent)) this.createStep(element, last);
    if (!this.matches(xpath)) throw this.cannotCreate(xpath);
  }

  setValue(node: Node, attribute: string | undefined, value: string): void {
    if (node instanceof Attr)
      node.ownerElement?.setAttributeNS(node.namespaceURI, node.name, value);
    else if (!(node instanceof Element)) node.textContent = value;
    else if (attribute !== undefined)
      node.setAttributeNS(...this.qualify(node, attribute, true), value);
    else if (textOf(node) !== value) {
      this.remove(textRun(node.firstChild));
      if (value !== '') node.insertBefore(this.xml.document.createTextNode(value), node.firstChild);
    }
  }

  /** Adds children before `next`, or at the end. */
  add(
    parent: Node | null,
    children: readonly Value[],
    asXml: boolean,
    next: Node | null = null,
  ): void {
    if (!(parent instanceof Element))
      throw new ModuleFailure('The root element can have no siblings');
    for (const child of children) {
      if (asXml)
        parent.insertBefore(
          this.xml.document.importNode(parseXml(str(child), 'child').root, true),
          next,
        );
      else this.addDescribed(parent, child, next);
    }
  }

  setChildren(parent: Element, children: readonly Value[], asXml: boolean): void {
    const old = childrenOf(parent).filter((node) => !isText(node));
    const count = parent.childNodes.length;
    this.add(parent, children, asXml);
    const added = childrenOf(parent).slice(count);
    const shape = (nodes: Node[]): string => nodes.map((node) => this.xml.shapeOf(node)).join('');
    this.remove(shape(old) === shape(added) ? added : old);
  }

  private addDescribed(parent: Element, child: Value, next: Node | null): void {
    const [[name, content] = [], ...others] =
      child instanceof Dict ? child.entries() : [[child, null]];
    if (typeof name !== 'string' || others.length > 0) {
      throw new ModuleFailure('Can only create children from hashes with one key');
    }
    const element = this.append(parent, name, next);
    if (!(content instanceof Dict)) return this.setValue(element, undefined, str(content ?? ''));
    for (const [key, value] of content.entries()) {
      if (key === '_' && Array.isArray(value)) this.add(element, value, false);
      else this.setValue(element, key === '+value' ? undefined : str(key), str(value));
    }
  }

  private matches(xpath: string): boolean {
    const found = select(this.xml.root, xpath, this.namespaces);
    return Array.isArray(found) ? found.length > 0 : Boolean(found);
  }

  private cannotCreate(xpath: string): ModuleFailure {
    return new ModuleFailure(`Can't process Xpath ${xpath} in order to spawn nodes!`);
  }

  private createStep(parent: Element, step: string): void {
    const [, name, conditions, double, single] = STEP.exec(step.trim()) ?? [];
    const value = double ?? single ?? '';
    if (name === undefined) throw this.cannotCreate(step);
    if (name.startsWith('@')) return this.setValue(parent, name.slice(1), value);
    const element = name === 'text()' || name === '.' ? parent : this.append(parent, name, null);
    this.setValue(element, undefined, value);
    for (const group of conditions?.split('][') ?? []) {
      for (const condition of splitOutside(group, ' and ')) this.createStep(element, condition);
    }
  }

  private append(parent: Element, name: string, next: Node | null): Element {
    const element = this.xml.document.createElementNS(...this.qualify(parent, name, false));
    parent.insertBefore(element, next);
    if (element.prefix && parent.lookupNamespaceURI(element.prefix) !== element.namespaceURI) {
      element.setAttributeNS(XMLNS, `xmlns:${element.prefix}`, element.namespaceURI ?? '');
    }
    return element;
  }

  /**
   * The namespace of a name that the task gave, and the name as the document spells it at this
   * place.
   */
  private qualify(scope: Element, given: string, isAttribute: boolean): [string | null, string] {
    const [, braced, prefix, local = ''] = /^(?:\{([^}]*)\}|([^:]*):)?(.*)$/s.exec(given) ?? [];
    if (!IS_NAME.test(local)) throw new ModuleFailure(`Invalid XML name: ${given}`);
    if (prefix === 'xml' || prefix === 'xmlns')
      return [prefix === 'xml' ? 'http://www.w3.org/XML/1998/namespace' : XMLNS, given];
    const uri =
      braced ??
      (prefix === undefined
        ? undefined
        : (this.namespaces[prefix] ?? scope.lookupNamespaceURI(prefix)));
    if (uri === null) throw new ModuleFailure(`The prefix of ${given} is not in \`namespaces\``);
    if (uri === undefined) return [isAttribute ? null : scope.lookupNamespaceURI(''), local];
    if (!isAttribute && scope.lookupNamespaceURI('') === uri) return [uri, local];
    const known = scope.lookupPrefix(uri);
    if (!known && isAttribute) scope.setAttributeNS(XMLNS, `xmlns:${prefix ?? 'ns0'}`, uri);
    return [uri, `${known || (prefix ?? 'ns0')}:${local}`];
  }
}
