// The [Install] section of a unit file, which says what links enabling the unit makes.

export interface InstallSection {
  /** Such as "multi-user.target.wants". */
  folders: string[];
  aliases: string[];
  /** The units that are enabled with it. */
  also: string[];
  /** The name of its links in those folders: for a template, that of the default instance. */
  linkName: string;
}

const FOLDER_SUFFIXES = { WantedBy: 'wants', RequiredBy: 'requires', UpheldBy: 'upholds' };

function joinContinuedLines(text: string): string[] {
  const lines = text.split(/\r\n?|\n/).filter((line) => !/^\s*[#;]/.test(line));
  return lines.join('\n').replaceAll('\\\n', ' ').split('\n');
}

/** Later files add to a list, and an empty value clears it. */
function readSettings(texts: readonly string[]): Map<string, string[]> {
  const settings = new Map<string, string[]>();
  for (const text of texts) {
    let section = '';
    for (const line of joinContinuedLines(text)) {
      section = /^\s*\[(.*)\]\s*$/.exec(line)?.[1] ?? section;
      const [, key, value = ''] = /^\s*(\w+)\s*=(.*)/.exec(line) ?? [];
      if (section !== 'Install' || key === undefined) continue;
      const names = value.match(/[^\s"']+/g);
      settings.set(key, names ? [...(settings.get(key) ?? []), ...names] : []);
    }
  }
  return settings;
}

/** Specifiers that do not follow from the name stay as they are. */
function expandSpecifiers(text: string, unit: string): string {
  const stem = unit.replace(/\.\w+$/, '');
  const [prefix = '', instance = ''] = stem.split('@');
  const values: Record<string, string | undefined> = {
    n: unit,
    N: stem,
    p: prefix,
    i: instance,
    j: prefix.split('-').at(-1),
  };
  return text.replace(/%(.)/g, (whole, letter: string) => values[letter] ?? whole);
}

/** @param texts the unit's file, and then its drop-ins */
export function parseInstallSection(unit: string, texts: readonly string[]): InstallSection {
  const settings = readSettings(texts);
  const linkName = unit.replace('@.', () => `@${settings.get('DefaultInstance')?.at(-1) ?? ''}.`);
  const names = (key: string): string[] =>
    (settings.get(key) ?? []).map((name) => expandSpecifiers(name, linkName));
  const instance = /@(.*)\.\w+$/.exec(unit)?.[1] ?? '';
  const aliases = names('Alias').map((alias) => alias.replace('@.', () => `@${instance}.`));
  return {
    folders: Object.entries(FOLDER_SUFFIXES).flatMap(([key, suffix]) =>
      names(key).map((name) => `${name}.${suffix}`),
    ),
    aliases: aliases.filter((alias) => alias !== unit),
    also: names('Also'),
    linkName,
  };
}
