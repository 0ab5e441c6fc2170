import { toList } from '../../values/convert.ts';
import { Dict } from '../../values/dict.ts';
import { ParseError, type Position } from '../../values/errors.ts';
import { repr, str } from '../../values/repr.ts';
import { isInt } from '../../values/value.ts';
import { positionOf } from '../../values/yaml/positions.ts';
import { inheritKeywords, varsOf } from './context.ts';
import { checkKeywords, PLAY_KEYWORDS } from './keywords.ts';
import type { Library, Loader } from './loader.ts';
import type { Context, Node, Play, PlayHead } from './model.ts';
import { playValidationTask } from './play-spec.ts';
import { loadRole } from './role.ts';
import { loadRoleTasks, loadSection } from './task-list.ts';

/** What a play takes from the `import_playbook` entries that lead to it. */
export interface Imports {
  context: Context;
  vars: Dict;
}

const PROMPT_KEYS = new Set(
  'name prompt default private confirm encrypt salt_size salt unsafe'.split(' '),
);
const RESERVED_NAMES = new Set([
  ...PLAY_KEYWORDS,
  ...'lipsum range dict cycler joiner namespace lookup query q now'.split(' '),
]);

function checkHosts(source: Dict, position: Position): void {
  if (!source.has('hosts')) {
    throw new ParseError("the field 'hosts' is required but was not set", {
      position,
      hint: 'Add "hosts: all".',
    });
  }
  const hosts = source.get('hosts') ?? '';
  const fail = (message: string): never => {
    throw new ParseError(message, { position: positionOf(source, 'hosts') });
  };
  if (hosts === '' || toList(hosts).length === 0)
    fail('Hosts list cannot be empty. Please check your playbook');
  if (hosts instanceof Dict)
    fail('Hosts list must be a sequence or string. Please check your playbook.');
  for (const host of toList(hosts)) {
    if (host === null)
      fail("Hosts list cannot contain values of 'None'. Please check your playbook");
    if (typeof host !== 'string' && !isInt(host))
      fail(`Hosts list contains an invalid host value: '${str(host)}'`);
  }
}

function checkPrompts(source: Dict): void {
  for (const prompt of toList(source.get('vars_prompt'))) {
    const position = positionOf(prompt) ?? positionOf(source, 'vars_prompt');
    if (!(prompt instanceof Dict) || !prompt.has('name')) {
      throw new ParseError("Invalid vars_prompt data structure, missing 'name' key", { position });
    }
    checkKeywords(prompt, PROMPT_KEYS, 'vars_prompt entry');
  }
}

export function checkPlay(library: Library, { source, position, vars }: PlayHead): void {
  checkKeywords(source, PLAY_KEYWORDS, 'Play');
  checkHosts(source, position);
  checkPrompts(source);
  if (source.has('user') && source.has('remote_user')) {
    throw new ParseError("both 'user' and 'remote_user' are set for this play.", {
      position,
      hint: "Remove 'user'.",
    });
  }
  for (const name of vars.keys().map(str)) {
    if (RESERVED_NAMES.has(name)) library.warn(`Found variable using reserved name: ${name}`);
  }
}

function loadRoles(loader: Loader, context: Context): Node[] {
  const written = loader.play.source.get('roles') ?? [];
  if (!Array.isArray(written)) {
    throw new ParseError(
      `A malformed role declaration was encountered. ${repr(written)} should be a list.`,
      { position: positionOf(loader.play.source, 'roles') },
    );
  }
  const roles = written.map((entry, index) => {
    const position = positionOf(written, index);
    if (typeof entry === 'string' && /^[^{]*,/.test(entry)) {
      throw new ParseError(`Invalid old style role requirement: ${entry}`, { position });
    }
    return loadRole(loader, entry, context, position);
  });
  for (const role of roles) loader.contents.roles.push(role);
  return roles.flatMap((role) => loadRoleTasks(loader, role, context));
}

export function loadPlay(
  library: Library,
  source: Dict,
  position: Position,
  folder: string,
  imports: Imports,
): Play {
  const vars = (varsOf(source) ?? new Dict()).copy().update(imports.vars);
  const play: PlayHead = {
    position,
    source,
    folder,
    vars,
    varsFiles: toList(source.get('vars_files')),
  };
  checkPlay(library, play);
  const loader: Loader = { library, play, contents: { roles: [], handlers: [] } };
  const context = inheritKeywords(loader, imports.context, source);
  const roles = loadRoles(loader, context);
  loader.contents.handlers.push(
    loadSection(loader, source, 'handlers', { ...context, isHandler: true }),
  );
  const validation = source.has('validate_argspec') ? playValidationTask(loader, context) : [];
  const section = (key: string): Node[] => loadSection(loader, source, key, context);
  return {
    ...play,
    name: str(source.get('name') ?? '') || toList(source.get('hosts')).map(str).join(','),
    context,
    contents: loader.contents,
    sections: [
      [...validation, ...section('pre_tasks')],
      [...roles, ...section('tasks')],
      section('post_tasks'),
    ],
  };
}
