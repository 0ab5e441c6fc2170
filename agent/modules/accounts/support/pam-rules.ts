import { ModuleFailure } from '../../kit/failure.ts';

export interface Rule {
  type: string;
  control: string;
  path: string;
  args: string[];
  comment?: string;
}

/** A rule, or any other line. A backslash at the end of a line joins the next to it. */
export interface Entry {
  lines: string[];
  rule?: Rule;
}

const FIELD = /\[(?:\\\]|[^\]])*\]|\S+/g;
const SIMPLE_CONTROLS =
  /^(required|requisite|sufficient|optional|include|substack|definitive|binding)$/;
const BRACKETED_CONTROL = /^\[(\w+=(ignore|bad|die|ok|done|reset|\d+) ?)+\]$/;

export function splitArguments(text: string): string[] {
  return text.replace(/\s*=\s*/g, '=').match(FIELD) ?? [];
}

export function normalControl(control: string): string {
  return control
    .trim()
    .replace(/\s*=\s*/g, '=')
    .replace(/\s+/g, ' ')
    .replace('[ ', '[')
    .replace(' ]', ']');
}

function parseRule(text: string): Rule | undefined {
  const [, code = '', comment] = /^([^#]*)(#.*)?/.exec(text) ?? [];
  const [type = '', control = '', path, ...args] = code.match(FIELD) ?? [];
  if (path === undefined || !/^-?(account|auth|password|session)$/.test(type)) return undefined;
  return { type, control: normalControl(control), path, args, comment };
}

export function parseEntries(lines: readonly string[]): Entry[] {
  const groups: string[][] = [];
  lines.forEach((line, at) => {
    if (/^[^#]*\\$/.test(lines[at - 1] ?? '')) groups.at(-1)?.push(line);
    else groups.push([line]);
  });
  return groups.map((own) => ({
    lines: own,
    rule: parseRule(own.map((line) => line.replace(/\\$/, '')).join(' ')),
  }));
}

/** A rule that PAM cannot read may lock everyone out, so it is never written. */
export function entryOf(rule: Rule): Entry {
  const { type, control, path, args, comment } = rule;
  if (!SIMPLE_CONTROLS.test(control) && !BRACKETED_CONTROL.test(control)) {
    throw new ModuleFailure(`Rule control, ${control}, is not valid`);
  }
  if (!/^[^\s#]+$/.test(path) || args.some((arg) => arg.includes('#'))) {
    throw new ModuleFailure(`Rule ${[path, ...args].join(' ')} is not valid`);
  }
  return {
    rule,
    lines: [type.padEnd(11) + [control, path, ...args, ...(comment ? [comment] : [])].join(' ')],
  };
}

export function isSameRule(one: Rule | undefined, other: Omit<Rule, 'args'>): one is Rule {
  return one?.type === other.type && one.control === other.control && one.path === other.path;
}

function nameOf(arg: string): string | undefined {
  return /^([^=[]+)=/.exec(arg)?.[1];
}

/** Adds arguments. One of the form name=value takes the place of another value for that name. */
export function withArguments(args: readonly string[], wanted: readonly string[]): string[] {
  const revised = args.map((arg) =>
    wanted.includes(arg)
      ? arg
      : (wanted.find((other) => nameOf(arg) && nameOf(other) === nameOf(arg)) ?? arg),
  );
  return [...revised, ...wanted.filter((arg) => !revised.includes(arg))];
}
