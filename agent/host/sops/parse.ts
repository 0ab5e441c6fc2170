// From the text of a file that sops wrote to its documents and its metadata.
import {
  isMap,
  isScalar,
  isSeq,
  parseAllDocuments,
  type ParsedNode,
  type Scalar as YamlScalar,
} from 'yaml';
import { Dict } from '../../values/dict.ts';
import { KedgeError } from '../../values/errors.ts';
import { parseJson } from '../../values/json.ts';
import { str } from '../../values/repr.ts';
import { decodeBytes } from '../../values/text.ts';
import { numeric, type Value } from '../../values/value.ts';
import { resolvePlain } from './go-yaml.ts';
import { child, floatText, NotEncryptedError } from './tree.ts';
import type { Comment, Entry, Format, Mapping, Node, Scalar } from './tree.ts';

export interface SopsFile {
  /** Only YAML can have more than one. */
  readonly documents: readonly Mapping[];
  readonly metadata: Node;
}

const METADATA = 'sops';
const NULL: Scalar = { kind: 'null', text: '' };

function comments(...texts: (string | null | undefined)[]): Comment[] {
  const lines = texts.flatMap((text) => (text ? text.split('\n') : []));
  return lines.filter((line) => line.trim() !== '').map((text) => ({ kind: 'comment', text }));
}

function yamlScalar({ type, tag, source = '' }: YamlScalar): Scalar {
  if (tag?.endsWith(':binary'))
    return { kind: 'str', text: decodeBytes(Buffer.from(source, 'base64')) };
  return type === 'PLAIN' && !tag?.endsWith(':str')
    ? resolvePlain(source)
    : { kind: 'str', text: source };
}

/** sops moves a comment from the end of a line to the line above. */
function yamlNode(node: ParsedNode | null): Node {
  if (node === null) return NULL;
  if (isScalar(node)) return yamlScalar(node);
  const around = (each: ParsedNode | null): Comment[] =>
    isScalar(each) ? comments(each.commentBefore, each.comment) : [];
  if (isSeq(node)) {
    const items = node.items.flatMap((item) => [...around(item), yamlNode(item)]);
    return {
      kind: 'list',
      items: [...comments(node.commentBefore), ...items, ...comments(node.comment)],
    };
  }
  if (!isMap(node)) throw new KedgeError('it has a YAML alias, which sops does not write');
  const items = node.items.flatMap(({ key, value }): (Entry | Comment)[] => {
    if (!isScalar(key)) throw new KedgeError('it has a key that is no text');
    return [
      ...around(key),
      ...around(value),
      { kind: 'entry', key: key.source, value: yamlNode(value) },
    ];
  });
  return {
    kind: 'mapping',
    items: [...comments(node.commentBefore), ...items, ...comments(node.comment)],
  };
}

function yamlDocuments(text: string): Node[] {
  return parseAllDocuments(text, { schema: 'failsafe', logLevel: 'silent' }).map((document) => {
    const [error] = document.errors;
    if (error) throw new KedgeError(`it is not YAML: ${error.message.replace(/:?\n[^]*/, '')}`);
    const node = yamlNode(document.contents);
    return node.kind === 'mapping'
      ? { ...node, items: [...comments(document.commentBefore), ...node.items] }
      : node;
  });
}

/** To sops, every number in JSON is a float. */
function jsonNode(value: Value): Node {
  if (value === null) return NULL;
  if (typeof value === 'string') return { kind: 'str', text: value };
  if (typeof value === 'boolean') return { kind: 'bool', text: value ? 'True' : 'False' };
  if (Array.isArray(value)) return { kind: 'list', items: value.map(jsonNode) };
  if (!(value instanceof Dict)) return { kind: 'float', text: floatText(Number(numeric(value))) };
  const items = value
    .entries()
    .map(([key, item]): Entry => ({ kind: 'entry', key: str(key), value: jsonNode(item) }));
  return { kind: 'mapping', items };
}

/** From names such as age__list_0__map_enc, each split at its double underscores. */
function unflatten(fields: readonly { path: string[]; value: Node }[]): Node {
  const leaf = fields.find(({ path }) => path.length === 0);
  if (leaf) return leaf.value;
  const steps = [...new Set(fields.map(({ path }) => path[0] ?? ''))];
  const below = (step: string): Node =>
    unflatten(
      fields
        .filter(({ path }) => path[0] === step)
        .map(({ path, value }) => ({ path: path.slice(1), value })),
    );
  if (steps.every((step) => step.startsWith('list_')))
    return { kind: 'list', items: steps.map(below) };
  const items = steps.map((step): Entry => ({
    kind: 'entry',
    key: step.replace(/^map_/, ''),
    value: below(step),
  }));
  return { kind: 'mapping', items };
}

function dotenvDocument(text: string): Mapping {
  const items: (Entry | Comment)[] = [];
  const fields = [];
  for (const [at, line] of text.split(/\r?\n/).entries()) {
    const cut = line.indexOf('=');
    const key = line.slice(0, cut);
    const value: Scalar = { kind: 'str', text: line.slice(cut + 1).replaceAll('\\n', '\n') };
    if (line.startsWith('#')) items.push({ kind: 'comment', text: line.slice(1) });
    else if (line === '') continue;
    else if (cut < 0) throw new KedgeError(`its line ${at + 1} has no '='`);
    else if (key.startsWith('sops_'))
      fields.push({ path: key.slice('sops_'.length).split('__'), value });
    else items.push({ kind: 'entry', key, value });
  }
  if (fields.length > 0) items.push({ kind: 'entry', key: METADATA, value: unflatten(fields) });
  return { kind: 'mapping', items };
}

function documentsOf(text: string, format: Exclude<Format, 'ini'>): Node[] {
  if (format === 'yaml') return yamlDocuments(text);
  return [format === 'dotenv' ? dotenvDocument(text) : jsonNode(parseJson(text))];
}

export function parseSopsFile(text: string, format: Exclude<Format, 'ini'>): SopsFile {
  const nodes = documentsOf(text.replace(/^\ufeff/, ''), format);
  const metadata = child(nodes[0], METADATA);
  if (metadata?.kind !== 'mapping') throw new NotEncryptedError('sops metadata not found');
  const documents = nodes.map((node): Mapping => {
    if (node.kind !== 'mapping') throw new KedgeError('one of its documents is not a mapping');
    return {
      kind: 'mapping',
      items: node.items.filter((item) => item.kind === 'comment' || item.key !== METADATA),
    };
  });
  return { documents, metadata };
}
