import type { TextFile } from '../../kit/text-file.ts';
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
}

/** Lines from `start` up to `end`, with the header if it has one. */
interface Section {
  start: number;
  end: number;
}

interface Setting {
  at: number;
  active: boolean;
  /** Undefined for a bare name. */
  value: string | undefined;
}

function settingsIn(lines: readonly string[], { start, end }: Section, option: string): Setting[] {
  return lines.slice(start, end).flatMap((line, offset) => {
    const lead = /^[ \t]*([#;]?)[ \t]*/.exec(line);
    const text = line.slice(lead?.[0].length);
    const rest = text.startsWith(option) ? /^[ \t]*(?:=[ \t]*([^]*))?$/.exec(text.slice(option.length)) : null;
    // An indented comment is prose, or an example.
    if (!rest || (lead?.[1] && !line.startsWith(lead[1]))) return [];
    return [{ at: start + offset, active: !lead?.[1], value: rest[1] }];
  });
}

function sectionsOf(lines: readonly string[], { section, section_has_values = [] }: IniRequest): Section[] {
  const headers = [...lines.keys()].filter((at) => lines[at]?.startsWith('['));
  const named = section
    ? headers
        .map((start, index) => ({ start, end: headers[index + 1] ?? lines.length }))
        .filter(
          ({ start }) =>
            /^\[\s*(.*?)\s*\]\s*([#;].*)?$/.exec(lines[start] ?? '')?.[1] === section.trim() ||
            lines[start]?.startsWith(`[${section}]`),
        )
    : [{ start: 0, end: headers[0] ?? lines.length }];
  const holds = (found: Section, option: string, values: string[]): boolean =>
    settingsIn(lines, found, option).some(({ value = '' }) => values.length === 0 || values.includes(value));
  return named.filter((found) => section_has_values.every(({ option, values }) => holds(found, option, values)));
}

function assignment(option: string, value: string | undefined, { no_extra_spaces }: IniRequest): string {
  return value === undefined ? option : `${option}${no_extra_spaces ? '=' : ' = '}${value}`;
}

/** The values to write. With none, the option stands bare. */
function wantedValues({ values }: { values: string[] }): (string | undefined)[] {
  return values.length > 0 ? [...new Set(values)] : [undefined];
}

function remove(file: TextFile, sections: Section[], { option, values, exclusive }: IniRequest): IniEdit {
  const doomed = sections.flatMap((section) => {
    if (!option) return Array.from({ length: section.end - section.start }, (_, offset) => section.start + offset);
    return settingsIn(file.lines, section, option)
      .filter(({ active, value = '' }) => active && (exclusive || values.includes(value)))
      .map(({ at }) => at);
  });
  const message = option ? 'option changed' : 'section removed';
  return { content: file.without(new Set(doomed)), message: doomed.length > 0 ? message : '' };
}

function addSection(file: TextFile, request: IniRequest): IniEdit {
  const { section, section_has_values = [], option } = request;
  const settings = [
    ...section_has_values.filter((needed) => needed.option !== option),
    ...(option ? [{ option, values: request.values }] : []),
    ...section_has_values.filter((needed) => needed.option === option && !request.exclusive),
  ].flatMap((setting) => wantedValues(setting).map((value) => assignment(setting.option, value, request)));
  // Ansible starts a new file with a blank line.
  const lines = [...(file.lines.length === 0 ? [''] : []), `[${section}]`, ...new Set(settings)].flatMap(linesOf);
  return {
    content: file.splice(file.lines.length, 0, lines),
    message: option ? 'section and option added' : 'only section added',
  };
}

function setOption(file: TextFile, section: Section, option: string, request: IniRequest): IniEdit {
  const { exclusive, ignore_spaces, modify_inactive_option = true } = request;
  /** What each old line becomes. */
  const slots = file.lines.map((line) => [line]);
  const spare = settingsIn(file.lines, section, option).filter(({ active }) => active || modify_inactive_option);
  const linesFor = (value: string | undefined): string[] => linesOf(assignment(option, value, request));
  const missing = wantedValues(request).filter((value) => {
    const lines = linesFor(value);
    const index = spare.findIndex(
      (found) => found.value === value || lines.every((line, offset) => file.lines[found.at + offset] === line),
    );
    const [found] = index < 0 ? [] : spare.splice(index, 1);
    if (found && lines.length === 1 && !(ignore_spaces && found.active)) slots[found.at] = lines;
    return !found;
  });
  const replacing = exclusive ? spare : [];
  for (const { at } of replacing) slots[at] = missing.length > 0 ? linesFor(missing.shift()) : [];
  const body = slots.slice(section.start, section.end);
  const after = section.start + body.findLastIndex((lines) => lines.some((line) => !/^[ \t]*([#;]|$)/.test(line))) + 1;
  slots.splice(after, 0, missing.flatMap(linesFor));
  const content = file.render([...slots.flat(), ...(file.lines.length === 0 ? [''] : [])]);
  if (content === file.text) return { content, message: '' };
  return { content, message: missing.length > 0 ? 'option added' : 'option changed' };
}

export function editIni(file: TextFile, request: IniRequest): IniEdit {
  const sections = sectionsOf(file.lines, request);
  const [first] = sections;
  if (request.state === 'absent') return remove(file, sections, request);
  if (first && request.option) return setOption(file, first, request.option, request);
  return first || !request.section ? { content: file.text, message: '' } : addSection(file, request);
}
