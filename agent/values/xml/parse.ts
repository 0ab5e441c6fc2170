import { DOMParser, Element, onWarningStopParsing, Text, type Node } from '@xmldom/xmldom';
import { KedgeError, messageOf } from '../errors.ts';

export interface XmlElement {
  readonly name: string;
  readonly attributes: ReadonlyMap<string, string>;
  readonly content: (XmlElement | string)[];
  readonly parent: XmlElement | undefined;
}

const DEEPEST = 500;

export const childrenOf = (element: XmlElement): XmlElement[] =>
  element.content.filter((part) => typeof part !== 'string');

function convert(
  node: Element,
  parent: XmlElement | undefined,
  expandNames: boolean,
  depth: number,
): XmlElement {
  if (depth > DEEPEST) throw new KedgeError(`the XML is nested more than ${DEEPEST} elements deep`);
  const nameOf = ({ namespaceURI, localName, nodeName }: Node): string =>
    expandNames && namespaceURI ? `{${namespaceURI}}${localName}` : nodeName;
  const attributes = [...node.attributes].filter(
    ({ name }) => !expandNames || !/^xmlns(?::|$)/.test(name),
  );
  const element: XmlElement = {
    name: nameOf(node),
    attributes: new Map(attributes.map((one) => [nameOf(one), one.value])),
    content: [],
    parent,
  };
  for (const child of node.childNodes) {
    if (child instanceof Element)
      element.content.push(convert(child, element, expandNames, depth + 1));
    else if (child instanceof Text) element.content.push(child.data);
  }
  return element;
}

/**
 * With `expandNames`, a name in a namespace is written {uri}name. Entities that a document declares
 * are refused.
 */
export function parseXml(text: string, expandNames: boolean): XmlElement {
  let root: Element | null;
  try {
    root = new DOMParser({ onError: onWarningStopParsing }).parseFromString(
      text,
      'text/xml',
    ).documentElement;
  } catch (cause) {
    throw new KedgeError(
      `the XML is not valid: ${messageOf(cause).replace(/^Reporting \w+ "(.*)" caused.*/s, '$1')}`,
      { cause },
    );
  }
  if (!root) throw new KedgeError('the XML is not valid: it has no element');
  return convert(root, undefined, expandNames, 0);
}

/** The text before an element's first child, or undefined if there is none. */
export function leadingText({ content }: XmlElement): string | undefined {
  const end = content.findIndex((part) => typeof part !== 'string');
  return (
    content
      .slice(0, end < 0 ? undefined : end)
      .filter((part) => typeof part === 'string')
      .join('') || undefined
  );
}
