import { ParseError } from './errors.ts';

export interface IniEntry {
  /** Undefined for a key that stands alone. */
  value: string | undefined;
  line: number;
}

export type IniSections = Map<string, Map<string, IniEntry>>;

export interface IniOptions {
  /** A semicolon after a blank starts a comment. */
  inlineComments?: boolean;
  keepCase?: boolean;
  allowNoValue?: boolean;
  /** The section of the keys that come before any header. Without it, they are an error. */
  firstSection?: string;
}

const DEFAULTS = 'DEFAULT';

/**
 * Reads the dialect of Python's `configparser`: indented lines continue a value, and nothing may be
 * given twice.
 */
export function parseIni(text: string, file: string, options: IniOptions = {}): IniSections {
  const sections: IniSections = new Map();
  let name = options.firstSection;
  if (name !== undefined) sections.set(name, new Map());
  let open: { entry: IniEntry; indent: number; blanks: number } | undefined;
  for (const [at, whole] of text.split('\n').entries()) {
    const fail = (message: string, hint?: string): never => {
      throw new ParseError(message, { position: { file, line: at + 1 }, hint });
    };
    if (/^\s*[#;]/.test(whole)) continue;
    const content = (options.inlineComments ? whole.replace(/\s;.*/s, '') : whole).trim();
    const indent = whole.search(/\S/);
    const header = /^\[(.+)\]/.exec(content)?.[1];
    if (content === '') {
      if (open) open.blanks++;
    } else if (open?.entry.value !== undefined && indent > open.indent) {
      open.entry.value += '\n'.repeat(open.blanks + 1) + content;
      open.blanks = 0;
    } else if (header !== undefined) {
      if (sections.has(header) && header !== DEFAULTS)
        fail(`section '${header}' already exists`, 'Join the two.');
      sections.set(header, sections.get(header) ?? new Map<string, IniEntry>());
      name = header;
      open = undefined;
    } else {
      const section =
        sections.get(name ?? '') ??
        fail('File contains no section headers.', 'Put a [section] first.');
      const cut = content.search(/[=:]/);
      if (cut === 0 || (cut < 0 && !options.allowNoValue))
        fail('Source contains parsing errors: expected key = value');
      const spelling = cut < 0 ? content : content.slice(0, cut).trimEnd();
      const key = options.keepCase ? spelling : spelling.toLowerCase();
      if (section.has(key))
        fail(`option '${key}' in section '${name}' already exists`, 'Keep one of the two.');
      const entry = {
        value: cut < 0 ? undefined : content.slice(cut + 1).trimStart(),
        line: at + 1,
      };
      section.set(key, entry);
      open = { entry, indent, blanks: 0 };
    }
  }
  return inheritDefaults(sections);
}

function inheritDefaults(sections: IniSections): IniSections {
  for (const [key, entry] of sections.get(DEFAULTS) ?? []) {
    for (const section of sections.values()) if (!section.has(key)) section.set(key, entry);
  }
  return sections;
}
