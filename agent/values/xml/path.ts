import { KedgeError } from '../errors.ts';
import { childrenOf, type XmlElement } from './parse.ts';

const NAME = String.raw`(?:\{[^}]*\})?[^/[\]()@!='"\s]+`;
const STEP = new RegExp(
  String.raw`\s*(/{0,2})(?:(${NAME})|\[((?:'[^']*'|"[^"]*"|[^\]'"])*)\])`,
  'y',
);
const COMPARISON = new RegExp(
  String.raw`^\s*(@?)(${NAME})\s*(?:(!?=)\s*(?:'([^']*)'|"([^"]*)"))?\s*$`,
);
const POSITION = /^\s*(?:([1-9]\d*)|last\(\)\s*(?:-\s*(\d+))?)\s*$/;

const descendantsOf = (element: XmlElement): XmlElement[] =>
  childrenOf(element).flatMap((child) => [child, ...descendantsOf(child)]);
const allText = ({ content }: XmlElement): string =>
  content.map((part) => (typeof part === 'string' ? part : allText(part))).join('');

function hasName({ name }: XmlElement, pattern: string): boolean {
  const split = (whole: string): (string | undefined)[] =>
    /^(?:\{([^}]*)\})?(.*)$/.exec(whole)?.slice(1) ?? [];
  const [space = '', local] = split(name);
  const [wantedSpace = '', wanted] = split(pattern);
  return (
    pattern === '*' ||
    ((wantedSpace === '*' || wantedSpace === space) && (wanted === '*' || wanted === local))
  );
}

function predicate(text: string): (element: XmlElement) => boolean {
  const position = POSITION.exec(text);
  if (position) {
    const index = position[1] ? Number(position[1]) - 1 : -1 - Number(position[2] ?? 0);
    return (element) =>
      (element.parent ? childrenOf(element.parent) : [])
        .filter(({ name }) => name === element.name)
        .at(index) === element;
  }
  const [, attribute, name, operator, single, expected = single] = COMPARISON.exec(text) ?? [];
  if (name === undefined) throw new KedgeError(`invalid predicate [${text}]`);
  return (element) => {
    const subjects =
      name === '.' ? [element] : childrenOf(element).filter((child) => hasName(child, name));
    const found = attribute ? [element.attributes.get(name)] : subjects.map(allText);
    return found.some(
      (value) => value !== undefined && (!operator || (value === expected) === (operator === '=')),
    );
  };
}

function select(element: XmlElement, name: string, deep: boolean): XmlElement[] {
  if (name === '.') return [element];
  if (name === '..') return element.parent ? [element.parent] : [];
  return (deep ? descendantsOf(element) : childrenOf(element)).filter((child) =>
    hasName(child, name),
  );
}

/**
 * The part of XPath that Python's ElementTree knows: names, `*`, `.`, `..`, `//` and simple
 * predicates.
 */
export function findAll(start: XmlElement, path: string): XmlElement[] {
  if (path.startsWith('/')) throw new KedgeError(`cannot use absolute path on element: ${path}`);
  const whole = path.endsWith('/') ? `${path}*` : path.trimEnd();
  let found = [start];
  for (let at = 0; at < whole.length; at = STEP.lastIndex) {
    STEP.lastIndex = at;
    const [, slashes, name, condition] = STEP.exec(whole) ?? [];
    if (condition !== undefined) found = found.filter(predicate(condition));
    else if (name === undefined) throw new KedgeError(`invalid path: ${path}`);
    else found = found.flatMap((element) => select(element, name, slashes === '//'));
    if (name === '..') found = [...new Set(found)];
  }
  return found;
}
