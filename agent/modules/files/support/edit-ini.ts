import type { TextFile } from '../../kit/text-file.ts';
import {
  depthOf,
  indentOf,
  isBlank,
  isComment,
  readIni,
  type IniLayout,
  type Setting,
} from './ini-syntax.ts';
import { linesOf } from './line-search.ts';

export interface IniRequest {
  section?: string;
  section_has_values?: { option: string; values: string[] }[];
  option?: string;
  values: string[];
  state: 'absent' | 'present';
  exclusive: boolean;
  no_extra_spaces?: boolean;
  ignore_spaces?: boolean;
  modify_inactive_option?: boolean;
}

export interface IniEdit {
  content: string;
  /** Empty if nothing changed. */
  message: string;
  /** The indexes of the comments that Ansible would have removed. */
  keptComments?: number[];
}

/** Lines from `start` up to `end`, with the heading if it has one. */
interface Section {
  start: number;
  end: number;
}

/** A setting of the task's option, or a comment that holds one. */
interface Found extends Setting {
  /** Undefined for a bare name. */
  value: string | undefined;
}

/**
 * In WireGuard's and systemd-networkd's files, each section with one of these names is a thing of
 * its own.
 */
const RECORDS =
  /^(Peer|WireGuardPeer|Address|Route|RoutingPolicyRule|Neighbor|NextHop|DHCPServerStaticLease|BridgeVLAN|IPv6(Route)?Prefix|\[.*\])$/;

/** What a line says of an option. Undefined if it is about another. */
function valueIn(text: string, option: string): { value: string | undefined } | undefined {
  if (!text.startsWith(option)) return undefined;
  const rest = /^[ \t]*(?:(?:=|:(?![^ \t]))[ \t]*([^]*))?$/.exec(text.slice(option.length));
  return rest ? { value: rest[1]?.trimEnd() } : undefined;
}

/** A value without the indentation of its lines. */
function plain(value: string | undefined): string | undefined {
  return value?.replace(/\s*\n\s*/g, '\n').trim();
}

function isWithin(sections: readonly Section[], at: number): boolean {
  return sections.some(({ start, end }) => at >= start && at < end);
}

function indexesOf({ start, end }: Section): number[] {
  return Array.from({ length: end - start }, (_, offset) => start + offset);
}

/** The values to write. With none, the option stands bare. */
function wantedValues({ values }: { values: string[] }): (string | undefined)[] {
  return values.length > 0 ? [...new Set(values)] : [undefined];
}

class IniEditor {
  private readonly lines: readonly string[];
  private readonly layout: IniLayout;

  constructor(
    private readonly file: TextFile,
    private readonly request: IniRequest,
  ) {
    this.lines = file.lines;
    this.layout = readIni(file.lines);
  }

  edit(): IniEdit {
    const { section, section_has_values = [], state } = this.request;
    const option = this.request.option?.trim();
    const sections = this.sections();
    const [first] = sections;
    if (state === 'absent')
      return option ? this.removeOption(sections, option) : this.removeSections(sections);
    if (!first && section) return this.addSection();
    if (!first || !option) return { content: this.file.text, message: '' };
    const isRecord = section_has_values.length > 0 || RECORDS.test(section ?? '');
    return this.setOption(first, isRecord ? [first] : sections, option);
  }

  private sections(): Section[] {
    const { section, section_has_values = [] } = this.request;
    const { headings } = this.layout;
    const endOf = (index: number): number => headings[index + 1]?.at ?? this.lines.length;
    const named = headings.flatMap(({ at, name }, index) => {
      const isNamed = name === section?.trim() || this.lines[at]?.startsWith(`[${section}]`);
      return isNamed ? [{ start: at, end: endOf(index) }] : [];
    });
    const holds = (found: Section, option: string, values: string[]): boolean =>
      this.active([found], option).some(
        ({ value = '' }) => values.length === 0 || values.map(plain).includes(plain(value)),
      );
    const candidates = section ? named : [{ start: 0, end: endOf(-1) }];
    return candidates.filter((found) =>
      section_has_values.every(({ option, values }) => holds(found, option, values)),
    );
  }

  private active(sections: readonly Section[], option: string): Found[] {
    return this.layout.settings.flatMap((setting) => {
      const text = setting.places.map((at) => this.lines[at]).join('\n');
      const said =
        isWithin(sections, setting.places[0]) && valueIn(text.slice(setting.indent.length), option);
      return said ? [{ ...setting, ...said }] : [];
    });
  }

  /** An indented comment is prose or an example, and so is one amid the lines of a value. */
  private inactive(sections: readonly Section[], option: string): Found[] {
    const isAmidValue = (at: number): boolean =>
      this.layout.settings.some(({ places }) => places[0] < at && at < (places.at(-1) ?? 0));
    return sections.flatMap(indexesOf).flatMap((at): Found[] => {
      const text = /^[#;][ \t]*([^]*)/.exec(this.lines[at] ?? '')?.[1];
      const isProse = text === undefined || /^\s*:/.test(text.slice(option.length));
      const said = isProse ? undefined : valueIn(text, option);
      return said && !isAmidValue(at)
        ? [{ places: [at], indent: this.indentNear(at), ...said }]
        : [];
    });
  }

  /**
   * How to indent an option that comes to stand at an index: as the next of its section, or the
   * last, or the heading.
   */
  private indentNear(at: number): string {
    const { headings, settings } = this.layout;
    const start = headings.findLast((heading) => heading.at < at)?.at ?? -1;
    const end = headings.find((heading) => heading.at >= at)?.at ?? Infinity;
    const siblings = settings.filter(({ places }) => places[0] > start && places[0] < end);
    const model = siblings.find(({ places }) => places[0] >= at) ?? siblings.at(-1);
    return model?.indent ?? indentOf(this.lines[start] ?? '');
  }

  private assignment(option: string, value: string | undefined, indent = ''): string[] {
    const sign = this.request.no_extra_spaces ? '=' : ' = ';
    return linesOf(value === undefined ? option : option + sign + value).map(
      (line) => line && indent + line,
    );
  }

  private removeOption(sections: Section[], option: string): IniEdit {
    const { values, exclusive } = this.request;
    const doomed = this.active(sections, option)
      .filter(({ value = '' }) => exclusive || values.map(plain).includes(plain(value)))
      .flatMap(({ places }) => places);
    return {
      content: this.file.without(new Set(doomed)),
      message: doomed.length > 0 ? 'option changed' : '',
    };
  }

  /**
   * The comments that stand right above the next heading, after a blank line, are that section's.
   */
  private commentsOfNext({ start, end }: Section): number[] {
    let first = end;
    while (first > start && isComment(this.lines[first - 1] ?? '')) first--;
    const areApart = end < this.lines.length && isBlank(this.lines[first - 1] ?? '');
    return areApart ? indexesOf({ start: first, end }) : [];
  }

  private removeSections(sections: Section[]): IniEdit {
    const last = sections.filter(({ end }) => !isWithin(sections, end));
    const keptComments = last.flatMap((section) => this.commentsOfNext(section));
    const doomed = sections.flatMap(indexesOf).filter((at) => !keptComments.includes(at));
    const message = doomed.length > 0 ? 'section removed' : '';
    return { content: this.file.without(new Set(doomed)), message, keptComments };
  }

  private addSection(): IniEdit {
    const { section, section_has_values = [], option, values, exclusive } = this.request;
    const settings = [
      ...section_has_values.filter((needed) => needed.option !== option),
      ...(option ? [{ option, values }] : []),
      ...section_has_values.filter((needed) => needed.option === option && !exclusive),
    ].flatMap((setting) =>
      wantedValues(setting).map((value) => this.assignment(setting.option, value).join('\n')),
    );
    // Ansible starts a new file with a blank line.
    const lines = [
      ...(this.lines.length === 0 ? [''] : []),
      `[${section}]`,
      ...new Set(settings),
    ].flatMap(linesOf);
    return {
      content: this.file.splice(this.lines.length, 0, lines),
      message: option ? 'section and option added' : 'only section added',
    };
  }

  /**
   * The lines for a setting's new value, laid out so that none runs into a neighbour that is
   * indented otherwise.
   */
  private inPlaceOf(
    { places, indent }: Found,
    option: string,
    value: string | undefined,
  ): string[] {
    const { settings } = this.layout;
    if (value === undefined) {
      const above = settings.findLast((setting) => setting.places[0] < places[0])?.indent ?? indent;
      return [(depthOf(above) < depthOf(indent) ? above : indent) + option];
    }
    const below = this.lines.slice((places.at(-1) ?? 0) + 1).find((line) => !isComment(line)) ?? '';
    const runsOn =
      /^$|\n.|[,[]$/.test(value) && !isBlank(below) && depthOf(below) > depthOf(indent);
    return [...this.assignment(option, value, indent), ...(runsOn ? [''] : [])];
  }

  /**
   * Whether the setting is the very lines that the task would write. Those need not look like one
   * value.
   */
  private isWritten({ places, indent }: Found, option: string, value: string | undefined): boolean {
    const lines = this.assignment(option, value, indent);
    const endsWithin = (places.at(-1) ?? 0) < places[0] + lines.length;
    return endsWithin && lines.every((line, offset) => this.lines[places[0] + offset] === line);
  }

  private setOption(first: Section, sections: Section[], option: string): IniEdit {
    const { exclusive, ignore_spaces, modify_inactive_option = true } = this.request;
    /** What each old line becomes. */
    const slots = this.lines.map((line) => [line]);
    const put = ({ places }: Found, lines: string[]): void => {
      for (const at of places) slots[at] = at === places[0] ? lines : [];
    };
    const write = (found: Found, value: string | undefined): void =>
      put(found, this.inPlaceOf(found, option, value));
    const spare = this.active(sections, option);
    const comments = modify_inactive_option ? this.inactive(sections, option) : [];
    const missing = wantedValues(this.request).filter((value) => {
      if (take(spare, (found) => this.isWritten(found, option, value))) return false;
      const same = take(spare, (found) => plain(found.value) === plain(value));
      if (same && !ignore_spaces) write(same, value);
      return !same;
    });
    const added: (string | undefined)[] = [];
    for (const value of missing) {
      const place =
        (exclusive ? spare.shift() : undefined) ??
        take(comments, (found) => plain(found.value) === plain(value)) ??
        // A comment that only names the option is a title, unless the option is to stand bare.
        take(comments, (found) => exclusive && found.value !== undefined);
      if (place) write(place, value);
      else added.push(value);
    }
    for (const found of exclusive ? spare : []) put(found, []);
    const holdsText = (at: number): boolean =>
      slots[at]?.some((line) => !isBlank(line) && !isComment(line)) === true;
    const end = (indexesOf(first).findLast(holdsText) ?? first.start - 1) + 1;
    const indent = this.indentNear(end);
    // A final backslash would take the new line into its value.
    const gap = added.length > 0 && /[\s,]\\$/.test(slots[end - 1]?.at(-1) ?? '') ? [''] : [];
    slots.splice(end, 0, [
      ...gap,
      ...added.flatMap((value) => this.assignment(option, value, indent)),
    ]);
    const content = this.file.render([...slots.flat(), ...(this.lines.length === 0 ? [''] : [])]);
    const keptComments = exclusive ? comments.map(({ places }) => places[0]) : [];
    if (content === this.file.text) return { content, message: '', keptComments };
    return { content, message: added.length > 0 ? 'option added' : 'option changed', keptComments };
  }
}

/** Takes the first item that passes the test out of a list. */
function take<Item>(items: Item[], test: (item: Item) => boolean): Item | undefined {
  const index = items.findIndex(test);
  return index < 0 ? undefined : items.splice(index, 1)[0];
}

export function editIni(file: TextFile, request: IniRequest): IniEdit {
  return new IniEditor(file, request).edit();
}
