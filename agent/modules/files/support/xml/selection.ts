import { Attr, Element, type Node } from '@xmldom/xmldom';
import { useNamespaces } from 'xpath';
import type { Fields } from '../../../../values/convert.ts';
import { messageOf } from '../../../../values/errors.ts';
import { ModuleFailure } from '../../../kit/failure.ts';
import { childrenOf, isText } from './document.ts';

export type Namespaces = Record<string, string>;

/** The library is typed for a browser's nodes. */
type Select = (expression: string, context: Node) => Node[] | string | number | boolean;

/** A relative path starts at the root element, as in lxml. */
export function select(
  root: Element,
  xpath: string,
  namespaces: Namespaces,
): Node[] | string | number | boolean {
  try {
    return (useNamespaces(namespaces) as unknown as Select)(xpath, root);
  } catch (error) {
    throw new ModuleFailure(`Syntax error in xpath expression: ${xpath} (${messageOf(error)})`);
  }
}

export function selectNodes(root: Element, xpath: string, namespaces: Namespaces): Node[] {
  const found = select(root, xpath, namespaces);
  return Array.isArray(found) ? found : [];
}

/** A name with its namespace in braces. */
export function fullName({ namespaceURI, localName, nodeName }: Node): string {
  return namespaceURI ? `{${namespaceURI}}${localName}` : nodeName;
}

/** The text nodes from this one up to the next markup. */
export function textRun(first: Node | null): Node[] {
  const run: Node[] = [];
  for (let node = first; node && isText(node); node = node.nextSibling) run.push(node);
  return run;
}

/** An element's text before its first child. */
export function textOf(element: Element): string {
  return textRun(element.firstChild)
    .map((node) => node.nodeValue)
    .join('');
}

export function attributesOf(element: Element): Fields {
  const own = Array.from(element.attributes).filter(({ name }) => !/^xmlns(:|$)/.test(name));
  return Object.fromEntries(own.map((attribute) => [fullName(attribute), attribute.value]));
}

/** An XPath that leads to this node alone. */
export function pathOf(node: Node): string {
  if (node instanceof Attr)
    return `${node.ownerElement ? pathOf(node.ownerElement) : ''}/@${node.name}`;
  const parent = node.parentNode;
  if (!parent) return '';
  let step = 'node()';
  if (node instanceof Element) step = node.namespaceURI && !node.prefix ? '*' : node.tagName;
  const peers = childrenOf(parent).filter(
    (peer) =>
      step === 'node()' || (peer instanceof Element && (step === '*' || peer.tagName === step)),
  );
  return `${pathOf(parent)}/${step}${peers.length > 1 ? `[${peers.indexOf(node) + 1}]` : ''}`;
}
