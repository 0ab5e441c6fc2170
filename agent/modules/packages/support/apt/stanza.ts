/** A field of a Debian control stanza, with its continuation lines. */
export function fieldOf(stanza: string, name: string): string | undefined {
  return new RegExp(`^${name}:[ \\t]*(.*(?:\\n[ \\t].*)*)`, 'mi').exec(stanza)?.[1]?.trim();
}

/** The names in a field such as Depends: for each entry, its alternatives. */
export function relationsOf(stanza: string, name: string): string[][] {
  const entries = (fieldOf(stanza, name) ?? '').split(',').filter((entry) => entry.trim() !== '');
  return entries.map((entry) =>
    entry.split('|').map((choice) => /[^\s(:[]+/.exec(choice)?.[0] ?? ''),
  );
}
