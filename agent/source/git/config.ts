/** git's configuration format, as sections such as `submodule.docs`, each with its keys in lower case. */
export function parseGitConfig(text: string): Map<string, Map<string, string>> {
  const sections = new Map<string, Map<string, string>>();
  let section = new Map<string, string>();
  for (const line of text.replace(/\\\r?\n/g, '').split('\n')) {
    const [, kind, name] = /^\s*\[([\w.-]+)(?:\s+"((?:[^"\\]|\\.)*)")?\]/.exec(line) ?? [];
    if (kind !== undefined) {
      const title = kind.toLowerCase() + (name === undefined ? '' : `.${name.replace(/\\(.)/g, '$1')}`);
      sections.set(title, (section = sections.get(title) ?? new Map<string, string>()));
    }
    const [, key, value = ''] = /^\s*([\w-]+)\s*=((?:"(?:[^"\\]|\\.)*"|\\.|[^"\\#;])*)/.exec(line) ?? [];
    if (key !== undefined) section.set(key.toLowerCase(), value.trim().replace(/\\(.)|"/g, '$1'));
  }
  return sections;
}

export function quoteGitConfig(value: string): string {
  return `"${value.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n')}"`;
}
