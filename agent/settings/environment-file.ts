// Files of NAME=value lines, as systemd's EnvironmentFile= reads them.
const ENTRY =
  /^[ \t]*([A-Za-z_]\w*)[ \t]*=[ \t]*(?:'([^']*)'|"((?:[^"\\]|\\[^])*)")?((?:[^\\\r\n]|\\[^])*)/gm;

function valueOf([, , single, double = '', bare = '']: RegExpMatchArray): string {
  const quoted = single ?? double.replace(/\\(?:\n|([$`"\\]))/g, '$1');
  return quoted + bare.trim().replace(/\\(?:\n|([^]))/g, '$1');
}

export function parseEnvironmentFile(text: string): Record<string, string> {
  const entries = [...text.replace(/^\ufeff/, '').matchAll(ENTRY)];
  return Object.fromEntries(entries.map((entry) => [entry[1] ?? '', valueOf(entry)]));
}

/** Adds a line for each variable that the text does not give that value. The last line counts. */
export function withVariables(text: string, variables: Readonly<Record<string, string>>): string {
  const present = parseEnvironmentFile(text);
  const lines = Object.entries(variables)
    .filter(([name, value]) => present[name] !== value)
    .map(([name, value]) => {
      const isPlain = /^[\w@%+=:,./-]*$/.test(value);
      return `${name}=${isPlain ? value : `"${value.replace(/[$`"\\]/g, '\\$&')}"`}\n`;
    });
  return lines.length === 0 ? text : text.replace(/(?<=[^\n])$/, '\n') + lines.join('');
}
