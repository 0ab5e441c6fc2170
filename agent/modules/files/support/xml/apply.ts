import { Element } from '@xmldom/xmldom';
import type { Fields } from '../../../../values/convert.ts';
import { dumpJson } from '../../../../values/json.ts';
import type { Value } from '../../../../values/value.ts';
import { ModuleFailure } from '../../../kit/failure.ts';
import { XmlDocument } from './document.ts';
import { XmlEditor } from './editor.ts';
import { attributesOf, fullName, pathOf, textOf, textRun, type Namespaces } from './selection.ts';

export interface XmlRequest {
  xpath?: string;
  namespaces: Namespaces;
  state: 'absent' | 'present';
  attribute?: string;
  value?: string;
  add_children?: Value[];
  set_children?: Value[];
  input_type?: 'xml' | 'yaml';
  insertbefore?: boolean;
  insertafter?: boolean;
  count?: boolean;
  print_match?: boolean;
  content?: 'attribute' | 'text';
  pretty_print?: boolean;
  strip_cdata_tags?: boolean;
}

export interface XmlOutcome {
  /** For a file: the source, with only the edit in it. */
  edited: string;
  /** As lxml would write it. */
  normalised: string;
  /** What a query found. */
  answer?: Fields;
}

function query(
  editor: XmlEditor,
  xpath: string,
  { count, print_match, content }: XmlRequest,
): Fields | undefined {
  const nodes = editor.nodes(xpath);
  if (print_match)
    return {
      matches: nodes.map(pathOf),
      msg: `selector '${xpath}' match: ${dumpJson(nodes.map(pathOf))}`,
    };
  if (count) return { count: nodes.length, msg: `found ${nodes.length} nodes` };
  if (content === undefined) return undefined;
  const elements = nodes.filter((node) => node instanceof Element);
  if (elements.length === 0) throw new ModuleFailure(`Xpath ${xpath} does not reference a node!`);
  const matches = elements.map((element) => ({
    [fullName(element)]: content === 'text' ? textOf(element) || null : attributesOf(element),
  }));
  return { count: matches.length, matches, msg: matches.length };
}

function addChildren(
  editor: XmlEditor,
  targets: Element[],
  children: Value[],
  request: XmlRequest,
): void {
  const asXml = request.input_type === 'xml';
  const first = targets[0];
  const last = targets.at(-1);
  if (first && request.insertbefore) return editor.add(first.parentNode, children, asXml, first);
  if (last && request.insertafter) {
    return editor.add(
      last.parentNode,
      children,
      asXml,
      (textRun(last.nextSibling).at(-1) ?? last).nextSibling,
    );
  }
  for (const target of targets) editor.add(target, children, asXml);
}

function edit(editor: XmlEditor, xpath: string, request: XmlRequest): void {
  const { attribute, value, add_children, set_children } = request;
  if (request.state === 'absent')
    return editor.remove(editor.nodes(attribute ? `${xpath}/@${attribute}` : xpath));
  if (add_children) return addChildren(editor, editor.elements(xpath), add_children, request);
  if (set_children) {
    for (const target of editor.elements(xpath))
      editor.setChildren(target, set_children, request.input_type === 'xml');
    return;
  }
  editor.ensure(xpath);
  if (value !== undefined)
    for (const node of editor.nodes(xpath)) editor.setValue(node, attribute, value);
}

export function applyXml(source: string, label: string, request: XmlRequest): XmlOutcome {
  const { xpath, pretty_print } = request;
  const xml = new XmlDocument(source, label, !request.strip_cdata_tags);
  const before = xml.normalised();
  const editor = new XmlEditor(xml, request.namespaces);
  const answer = xpath === undefined ? undefined : query(editor, xpath, request);
  if (xpath !== undefined && !answer) edit(editor, xpath, request);
  const normalised = xml.normalised(pretty_print);
  // As in Ansible, a task with an xpath only lays the file out afresh if it changes it.
  if (xml.normalised() === before && (xpath !== undefined || !pretty_print))
    return { edited: source, normalised, answer };
  // The file keeps its encoding, so it must keep a declaration that names one.
  const declaration = /^<\?xml\s[^>]*encoding[^>]*\?>/.exec(source)?.[0];
  const laidOut = normalised.replace(/^.*/, (standard) => declaration ?? standard);
  return { edited: pretty_print ? laidOut : xml.edited(), normalised };
}
