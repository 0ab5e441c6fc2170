// git's configuration format.

export interface ConfigEntry {
  /** In lower case, as the key is. */
  readonly section: string;
  readonly subsection: string | undefined;
  readonly key: string;
  readonly value: string;
}

const HEADER = /^\s*\[([\w.-]+)(?:\s+"((?:[^"\\]|\\.)*)")?\]/;
const ASSIGNMENT = /^\s*([a-z][\w-]*)\s*(?:=((?:"(?:[^"\\]|\\.)*"|\\.|[^"\\#;])*)|$|[#;])/i;
const ESCAPES: Readonly<Record<string, string>> = { n: '\n', t: '\t', b: '\b' };

function unquote(value: string): string {
  return value.trim().replace(/\\(.)|"/g, (_all, char: string = '') => ESCAPES[char] ?? char);
}

/** Every key in the order of the text. One with no value is true. */
export function parseConfigEntries(text: string): ConfigEntry[] {
  const entries: ConfigEntry[] = [];
  let section = '';
  let subsection: string | undefined;
  for (const line of text.replace(/\\\r?\n/g, '').split('\n')) {
    const [header = '', kind, name] = HEADER.exec(line) ?? [];
    if (kind !== undefined) {
      section = kind.toLowerCase();
      subsection = name?.replace(/\\(.)/g, '$1');
    }
    const [, key, value = 'true'] = ASSIGNMENT.exec(line.slice(header.length)) ?? [];
    if (key !== undefined)
      entries.push({ section, subsection, key: key.toLowerCase(), value: unquote(value) });
  }
  return entries;
}

/** As sections such as `submodule.docs`, each with the last value of its keys. */
export function parseGitConfig(text: string): Map<string, Map<string, string>> {
  const sections = new Map<string, Map<string, string>>();
  for (const { section, subsection, key, value } of parseConfigEntries(text)) {
    const title = subsection === undefined ? section : `${section}.${subsection}`;
    sections.set(title, (sections.get(title) ?? new Map<string, string>()).set(key, value));
  }
  return sections;
}

export function quoteGitConfig(value: string): string {
  return `"${value.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n')}"`;
}
