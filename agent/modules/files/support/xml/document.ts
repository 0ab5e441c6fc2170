import { DOMParser, Element, Node, XMLSerializer, type Document } from '@xmldom/xmldom';
import { messageOf } from '../../../../values/errors.ts';
import { ModuleFailure } from '../../../kit/failure.ts';

const DECLARATION = "<?xml version='1.0' encoding='UTF-8'?>\n";
const START_TAG = /<(?:"[^"]*"|'[^']*'|[^>"'])*>/y;
const TEXT = /[^<]*/y;
const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

function escape(text: string, special: RegExp): string {
  return text.replace(
    special,
    (character) => ENTITIES[character] ?? `&#${character.charCodeAt(0)};`,
  );
}

export function childrenOf(node: Node): Node[] {
  return Array.from(node.childNodes);
}

export function isText(node: Node | null): boolean {
  return node?.nodeType === Node.TEXT_NODE || node?.nodeType === Node.CDATA_SECTION_NODE;
}

/** A node's own markup: for an element, its start tag without the closing bracket. */
function markupOf(node: Node, keepsCdata: boolean): string {
  if (node instanceof Element) {
    const attributes = Array.from(
      node.attributes,
      ({ name, value }) => ` ${name}="${escape(value, /[&<>"\n\r\t]/g)}"`,
    );
    return `<${node.tagName}${attributes.join('')}`;
  }
  const plain = node.nodeType === Node.TEXT_NODE || (isText(node) && !keepsCdata);
  return plain
    ? escape(node.nodeValue ?? '', /[&<>\r]/g)
    : new XMLSerializer().serializeToString(node);
}

export function parseXml(text: string, label: string): { document: Document; root: Element } {
  let problem: string | undefined;
  const onError = (_level: string, message: string): void => void (problem ??= message);
  try {
    const document = new DOMParser({
      onError,
      normalizeLineEndings: (same) => same,
    }).parseFromString(text, 'text/xml');
    if (problem === undefined && document.documentElement)
      return { document, root: document.documentElement };
  } catch (error) {
    problem ??= messageOf(error);
  }
  throw new ModuleFailure(`Error while parsing document: ${label} (${problem})`);
}

/**
 * A parsed document that remembers how each part was spelled, to write the unchanged parts as they
 * were.
 */
export class XmlDocument {
  readonly document: Document;
  readonly root: Element;
  private readonly spellings = new Map<Node, { markup: string; source: string }>();
  private readonly lineStarts: number[];

  constructor(
    private readonly source: string,
    label: string,
    private readonly keepsCdata: boolean,
  ) {
    ({ document: this.document, root: this.root } = parseXml(source, label));
    this.lineStarts = [
      0,
      ...Array.from(source.matchAll(/\r\n?|\n/g), (end) => end.index + end[0].length),
    ];
    this.remember(this.root);
  }

  /** The source, with only what was edited written anew. */
  edited(): string {
    const next = childrenOf(this.document).find(
      (node) => !isText(node) && this.offsetOf(node) > this.offsetOf(this.root),
    );
    const end = this.source.lastIndexOf('>', next ? this.offsetOf(next) : Infinity) + 1;
    return (
      this.source.slice(0, this.offsetOf(this.root)) +
      this.write(this.root, true) +
      this.source.slice(end)
    );
  }

  /** The document as lxml writes it. */
  normalised(pretty = false): string {
    const nodes = childrenOf(this.document).filter(
      (node) => (!isText(node) && node.nodeName !== 'xml') || node === this.root,
    );
    const ending = (node: Node): string =>
      pretty || node.nodeType === Node.DOCUMENT_TYPE_NODE ? '\n' : '';
    return (
      DECLARATION +
      nodes
        .map((node) => this.write(node, false, pretty ? '\n' : undefined) + ending(node))
        .join('')
    );
  }

  /** A node's markup without the layout, to compare it by. */
  shapeOf(node: Node): string {
    return this.write(node, false, '');
  }

  private offsetOf({ lineNumber = 1, columnNumber = 1 }: Node): number {
    return (this.lineStarts[lineNumber - 1] ?? 0) + columnNumber - 1;
  }

  private remember(node: Node): void {
    const textPattern = node.nodeType === Node.TEXT_NODE ? TEXT : undefined;
    const pattern = node instanceof Element ? START_TAG : textPattern;
    if (!pattern) return;
    pattern.lastIndex = this.offsetOf(node);
    const source = pattern.exec(this.source)?.[0];
    if (source) this.spellings.set(node, { markup: markupOf(node, true), source });
    for (const child of childrenOf(node)) this.remember(child);
  }

  /** `margin` is the newline and indentation of a node that is laid out afresh. */
  private write(node: Node, asSpelled: boolean, margin?: string): string {
    const markup = markupOf(node, this.keepsCdata);
    const known = asSpelled ? this.spellings.get(node) : undefined;
    const spelled = known?.markup === markup ? known.source : undefined;
    if (!(node instanceof Element)) return spelled ?? markup;
    const all = childrenOf(node);
    if (all.length === 0 && (spelled?.endsWith('/>') ?? true)) return spelled ?? `${markup}/>`;
    const parts = all.filter(
      (child) => child.nodeType !== Node.TEXT_NODE || /\S/.test(child.nodeValue ?? ''),
    );
    // Where there is text, white space matters.
    const inner =
      margin !== undefined && parts.length > 0 && !parts.some(isText) ? `${margin}  ` : undefined;
    const body = inner
      ? parts.map((child) => inner + this.write(child, false, inner)).join('') + margin
      : all.map((child) => this.write(child, asSpelled)).join('');
    return `${spelled?.replace(/\s*\/>$/, '>') ?? `${markup}>`}${body}</${node.tagName}>`;
  }
}
