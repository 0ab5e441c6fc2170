// What `sops --decrypt` prints for opened documents.
import { KedgeError } from '../../values/errors.ts';
import { encodeText } from '../../values/text.ts';
import { emitYaml } from './emit-yaml.ts';
import { child, entriesOf, itemsOf, type Format, type Node } from './tree.ts';

const STEP = /\[(?:"([^"]*)"|'([^']*)'|(\d+))\]/gy;

/** Go escapes what could be taken for HTML. */
function jsonString(text: string): string {
  const escape = (char: string): string => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return JSON.stringify(text)
    .replace(/[<>&\u2028\u2029]/g, escape)
    .replace(/\\\\|\\udc[89a-f][\da-f]/g, (found) => (found === '\\\\' ? found : '\\ufffd'));
}

function json(node: Node, margin: string): string {
  const inner = `${margin}\t`;
  const block = (open: string, lines: string[], close: string): string =>
    lines.length === 0
      ? open + close
      : `${open}\n${lines.map((line) => inner + line).join(',\n')}\n${margin}${close}`;
  switch (node.kind) {
    case 'mapping':
      return block(
        '{',
        entriesOf(node).map(({ key, value }) => `${jsonString(key)}: ${json(value, inner)}`),
        '}',
      );
    case 'list':
      return block(
        '[',
        itemsOf(node).map((item) => json(item, inner)),
        ']',
      );
    case 'str':
    case 'time':
      return jsonString(node.text);
    case 'float':
      if (!Number.isFinite(Number(node.text)))
        throw new KedgeError(`JSON has no way to write ${node.text}`);
      return String(Number(node.text));
    default:
      return node.kind === 'null' ? 'null' : node.text.toLowerCase();
  }
}

function dotenv(document: Node): string {
  if (document.kind !== 'mapping') throw new KedgeError('only a mapping can be written as dotenv');
  const lines = document.items.map((item) => {
    if (item.kind === 'comment') return `#${item.text}\n`;
    const { key, value } = item;
    if ('items' in value)
      throw new KedgeError(`'${key}' holds several values, which dotenv cannot`);
    return `${key}=${value.kind === 'bool' ? value.text.toLowerCase() : value.text.replaceAll('\n', '\\n')}\n`;
  });
  return lines.join('');
}

function binary(document: Node): string {
  const data = child(document, 'data');
  if (data?.kind === 'str') return data.text;
  throw new KedgeError("it has no text under 'data', so it is no binary file", {
    hint: 'Name its output_type.',
  });
}

/** The part that `--extract` names, such as ["users"][0]. */
function extractFrom(document: Node, path: string): Node {
  const steps = [...path.matchAll(STEP)];
  if (steps.map(([step]) => step).join('') !== path)
    throw new KedgeError(`${path} is not a path such as ["users"][0]`);
  return steps.reduce((node, [step, doubled, single, index]) => {
    const next =
      index === undefined ? child(node, doubled ?? single ?? '') : itemsOf(node)[Number(index)];
    if (!next) throw new KedgeError(`it has nothing at ${step} of ${path}`);
    return next;
  }, document);
}

export function emit(
  documents: readonly Node[],
  format: Exclude<Format, 'ini'>,
  extract?: string,
): Buffer {
  const [first = { kind: 'mapping', items: [] }] = documents;
  const part = extract ? extractFrom(first, extract) : first;
  if (part.kind === 'str') return encodeText(part.text);
  const writers = {
    yaml: () => emitYaml(extract ? [part] : documents),
    json: () => json(part, '') + ('items' in part ? '\n' : ''),
    dotenv: () => dotenv(part),
    binary: () => binary(part),
  };
  return encodeText(writers[format]());
}
