// Reads an INI file as people write them. Dialects differ over indented lines: to Python they
// continue a value, while Samba and git indent their options. So a line's look, and the rest of the
// file, decide what it is.

export interface Heading {
  at: number;
  name: string;
}

export interface Setting {
  /**
   * Its line, and those that continue its value. Comments and blank lines between them are not its
   * own.
   */
  places: [number, ...number[]];
  indent: string;
}

export interface IniLayout {
  headings: Heading[];
  settings: Setting[];
}

const HEADING = /^\s*\[\s*(.*?)\s*\]\s*([#;].*)?$/;
/** Unlike `[1, 2]` or `["a"]`, which may be parts of values. */
const SURE_HEADING = /^(\[|\s*\[\s*[A-Za-z_][^,=[\]]*\]\s*([#;].*)?$)/;
/**
 * Unlike `foo>=1`, `mail[to=root]`, `--flag=1` or an address with a query, which are parts of
 * values.
 */
const ASSIGNMENT =
  /^\s*(?:"[^"]*"|(?![-^])(?:(?!:\/\/)[^=[\]<>!~%()?"'{}])+(?:\[[^=\]]*\])?)\s*=(?!=)/;

export function indentOf(line: string): string {
  return /^[ \t]*/.exec(line)?.[0] ?? '';
}

export function depthOf(line: string): number {
  return indentOf(line).replaceAll('\t', ' '.repeat(8)).length;
}

export function isComment(line: string): boolean {
  return /^[ \t]*[#;]/.test(line);
}

export function isBlank(line: string): boolean {
  return line.trim() === '';
}

class Reader implements IniLayout {
  readonly headings: Heading[] = [];
  readonly settings: Setting[] = [];
  /** The setting that the next line could continue. */
  private open: Setting | undefined;

  /** @param optionIndents those that surely stand before options in this file */
  constructor(
    private readonly lines: readonly string[],
    private readonly optionIndents: ReadonlySet<string>,
  ) {
    for (const [at, line] of lines.entries())
      if (!isBlank(line) && !isComment(line)) this.read(line, at);
  }

  private read(line: string, at: number): void {
    const name = HEADING.exec(line)?.[1];
    if (this.open && !SURE_HEADING.test(line) && this.continues(this.open, line, at)) {
      this.open.places.push(at);
    } else if (name !== undefined || line.startsWith('[')) {
      this.headings.push({ at, name: name ?? /^\[([^\]]*)/.exec(line)?.[1] ?? '' });
      this.open = undefined;
    } else {
      this.open = { places: [at], indent: indentOf(line) };
      this.settings.push(this.open);
    }
  }

  private continues({ places, indent }: Setting, line: string, at: number): boolean {
    const last = places.at(-1) ?? 0;
    const previous = this.lines[last] ?? '';
    const isNext = this.lines.slice(last + 1, at).every(isComment);
    const standsAlone = ASSIGNMENT.test(line) || HEADING.test(line);
    const isDeeper = depthOf(line) > depthOf(indent);
    // A Windows path may end in a backslash too, but not after a space.
    if (isNext && previous.endsWith('\\') && (/[\s,]\\$/.test(previous) || !standsAlone))
      return true;
    if (!isDeeper) return false;
    if (places.length > 1 && indentOf(line) === indentOf(previous) && (isNext || !standsAlone))
      return true;
    if (!/[=:]/.test(this.lines[places[0]] ?? '')) return false;
    if (this.optionIndents.has(indentOf(line)))
      return !standsAlone && !/^\s*\w[\w-]*(\s*$|: )/.test(line);
    if (!standsAlone) return true;
    if (!isNext || places.length > 1) return false;
    const isUnderValue =
      /^[^=]*= */.exec(previous)?.[0].length === indentOf(line).length && indentOf(line).length > 4;
    return /[=,[]\s*$/.test(previous) || (isUnderValue && !HEADING.test(line));
  }
}

export function readIni(lines: readonly string[]): IniLayout {
  const { settings } = new Reader(lines, new Set());
  return new Reader(lines, new Set(settings.map(({ indent }) => indent)));
}
