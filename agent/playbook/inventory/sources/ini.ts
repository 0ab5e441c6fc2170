import { statOf } from '../../../host/files.ts';
import { Dict } from '../../../values/dict.ts';
import { KedgeError, ParseError } from '../../../values/errors.ts';
import { parseLiteral } from '../../../values/literal.ts';
import { splitShellWords } from '../../../values/shell-words.ts';
import type { Value } from '../../../values/value.ts';
import { decodeIni } from '../../ini-text.ts';
import { expandHosts } from '../addresses.ts';
import type { Fleet, Group } from '../fleet.ts';
import type { SourceFormat } from './format.ts';

const SECTION = /^\[([^:\]\s]+)(?::(\w+))?\]\s*(?:#.*)?$/;
const GROUP_NAME = /^([^:\]\s]+)\s*(?:#.*)?$/;

/** A value is a Python literal if it reads as one, and text otherwise. */
function parseAssignment(text: string, expected: string): [string, Value] {
  const cut = text.indexOf('=');
  if (cut < 0) throw new KedgeError(`Expected ${expected}, got: ${text}`);
  const value = text.slice(cut + 1);
  const literal = parseLiteral(value.trim());
  return [text.slice(0, cut).trim(), literal === undefined ? value : literal];
}

class IniReader {
  private group: Group;
  private kind = 'hosts';
  /** Groups that were mentioned before any section declared them. */
  private readonly awaited = new Map<
    string,
    { complaint: string; line: number; parents: Group[] }
  >();

  constructor(private readonly fleet: Fleet) {
    this.group = fleet.ungrouped;
  }

  readLine(text: string, line: number): void {
    const [, name, kind = 'hosts'] = SECTION.exec(text) ?? [];
    if (name !== undefined) return this.startSection(name, kind, line);
    if (text.startsWith('[') && text.endsWith(']')) {
      throw new KedgeError(
        `Invalid section entry: '${text}'. Please make sure that there are no spaces in it`,
      );
    }
    if (this.kind === 'hosts') return this.readHosts(text);
    if (this.kind === 'children') return this.readChild(text, line);
    this.fleet.assign(
      this.group,
      new Dict([parseAssignment(text.replace(/=\s*/, '='), 'key=value')]),
    );
  }

  finish(file: string): void {
    const [first] = this.awaited.values();
    if (first) throw new ParseError(first.complaint, { position: { file, line: first.line } });
  }

  private startSection(name: string, kind: string, line: number): void {
    if (!['hosts', 'children', 'vars'].includes(kind)) {
      throw new KedgeError(`Section [${name}:${kind}] has unknown type: ${kind}`);
    }
    const known = this.fleet.groups.size;
    this.group = this.fleet.group(name);
    this.kind = kind;
    if (kind !== 'vars') {
      for (const parent of this.awaited.get(name)?.parents ?? [])
        this.fleet.adopt(parent, this.group);
      this.awaited.delete(name);
    } else if (this.fleet.groups.size > known && !this.awaited.has(name)) {
      const complaint = `Section [${name}:vars] not valid for undefined group: ${name}`;
      this.awaited.set(name, { complaint, line, parents: [] });
    }
  }

  private readChild(text: string, line: number): void {
    const name = GROUP_NAME.exec(text)?.[1];
    if (name === undefined) throw new KedgeError(`Expected group name, got: ${text}`);
    const child = this.fleet.groups.get(name) ?? this.fleet.groups.get(this.fleet.validName(name));
    if (child) {
      this.fleet.adopt(this.group, child);
      return;
    }
    const complaint = `Section [${this.group.name}:children] includes undefined group: ${name}`;
    const waiting = this.awaited.get(name) ?? { complaint, line, parents: [] };
    waiting.parents.push(this.group);
    this.awaited.set(name, waiting);
  }

  private readHosts(text: string): void {
    const [entry = '', ...assignments] = splitShellWords(text, true);
    const { names, port } = expandHosts(entry);
    if (entry === '---')
      throw new KedgeError("Invalid host pattern '---' supplied: this looks like a YAML file.");
    if (entry.endsWith(':') && port === undefined) {
      throw new KedgeError(
        `Invalid host pattern '${entry}' supplied, ending in ':' is not allowed: ` +
          'a port must follow.',
      );
    }
    const variables = new Dict(
      assignments.map((word) => parseAssignment(word, 'key=value host variable assignment')),
    );
    for (const name of names) {
      const host = this.fleet.host(name, port);
      this.fleet.enrol(this.group, host);
      this.fleet.assign(host, variables);
    }
  }
}

export const ini: SourceFormat = {
  accepts: (source) => statOf(source) !== undefined && !source.endsWith('.toml'),
  read(file, { fleet, context }) {
    const reader = new IniReader(fleet);
    for (const [at, line] of decodeIni(context.files.bytes(file), file).split('\n').entries()) {
      try {
        if (!/^\s*([#;]|$)/.test(line)) reader.readLine(line.trim(), at + 1);
      } catch (error) {
        if (error instanceof KedgeError) error.position ??= { file, line: at + 1 };
        throw error;
      }
    }
    reader.finish(file);
  },
};
