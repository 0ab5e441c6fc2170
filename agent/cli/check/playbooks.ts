import { dirname, resolve } from 'node:path';
import { readText, statOf } from '../../host/files.ts';
import { isKnownStrategy } from '../../engine/flow/sections.ts';
import { locateVarsFile } from '../../engine/variables/vars-files.ts';
import { EMPTY_CONTEXT, inheritKeywords } from '../../playbook/plays/context.ts';
import { checkPlay } from '../../playbook/plays/play.ts';
import { importKeyOf } from '../../playbook/plays/playbook.ts';
import { isTemplate } from '../../template/templar.ts';
import { toList } from '../../values/convert.ts';
import { Dict } from '../../values/dict.ts';
import type { Position } from '../../values/errors.ts';
import { str } from '../../values/repr.ts';
import { positionOf } from '../../values/yaml/positions.ts';
import type { Inspection } from './inspection.ts';
import { checkRoleList } from './roles.ts';
import { checkCommonKeywords, checkTasks } from './tasks.ts';
import { checkStrings } from './templates.ts';

const SECTIONS = ['handlers', 'pre_tasks', 'tasks', 'post_tasks'];

/** By its text, so that one which does not parse is known too. */
export function isPlaybook(file: string): boolean {
  const text = (readText(file) ?? '').replace(/^\ufeff/, '');
  const isList = /^(\s*(#.*|---.*|%.*)?\n)*\s*[-[]/.test(text);
  const hasPlayKey =
    /^ {0,2}(- +| {2})\{?(hosts|roles|tasks|(ansible\.builtin\.)?import_playbook):|^ *[-[] *\{.*\bhosts:|^\s*"hosts":/m.test(
      text,
    );
  return (isList && hasPlayKey) || (/\/(local|site)\.ya?ml$/.test(file) && /^(hosts|tasks|roles):/m.test(text));
}

function checkVarsFiles(inspection: Inspection, source: Dict, folder: string, position: Position): void {
  for (const entry of toList(source.get('vars_files'))) {
    const names = toList(entry).map(str);
    const found = names.flatMap((name) => (isTemplate(name) ? [] : (locateVarsFile(folder, name) ?? [])));
    inspection.layout.variableFiles.push(...found);
    if (found.length === 0 && !names.some((name) => isTemplate(name) || /^[/~]/.test(name))) {
      inspection.findings.add(
        'broken',
        `the file '${names.join("', '")}' is not in the repository`,
        positionOf(source, 'vars_files') ?? position,
      );
    }
  }
}

function checkOnePlay(inspection: Inspection, source: Dict, folder: string, position: Position): void {
  const { findings } = inspection;
  const loader = inspection.loaderFor(folder, position);
  const at = (key: string): Position => positionOf(source, key) ?? position;
  findings.attempt(position, () => checkPlay(inspection, { ...loader.play, source }));
  for (const [key, value] of source)
    if (![...SECTIONS, 'roles', 'name'].includes(str(key))) checkStrings(inspection, value, at(str(key)));
  checkCommonKeywords(inspection, source, position);
  checkVarsFiles(inspection, source, folder, position);
  const strategy = str(source.get('strategy') ?? 'linear');
  if (!isTemplate(strategy) && !isKnownStrategy(strategy))
    findings.add('unsupported', `the strategy '${strategy}' is a plugin`, at('strategy'));
  const context = findings.attempt(position, () => inheritKeywords(loader, EMPTY_CONTEXT, source)) ?? EMPTY_CONTEXT;
  checkRoleList(inspection, loader, source.get('roles'), context);
  for (const key of SECTIONS)
    checkTasks(inspection, loader, source.get(key) ?? null, { ...context, isHandler: key === 'handlers' }, at(key));
}

export function checkPlaybook(inspection: Inspection, file: string): void {
  const { findings, visited } = inspection;
  if (visited.has(file)) return;
  visited.add(file);
  const entries = inspection.load(file);
  if (entries === undefined) return;
  if (!Array.isArray(entries))
    return findings.add(
      'broken',
      'a playbook must be a list of plays',
      { file, line: 1 },
      'Each play starts with "- ".',
    );
  for (const [index, entry] of entries.entries()) {
    const position = positionOf(entries, index) ?? { file };
    const key = entry instanceof Dict ? importKeyOf(entry) : undefined;
    if (!(entry instanceof Dict)) findings.add('broken', 'a play must be a mapping', position);
    else if (key === undefined) checkOnePlay(inspection, entry, dirname(file), position);
    else {
      const name = str(entry.get(key) ?? '');
      const path = resolve(dirname(file), name);
      if (statOf(path)?.isFile()) checkPlaybook(inspection, path);
      else if (!isTemplate(name) && /^\S+\.ya?ml$/.test(name))
        findings.add('broken', `the playbook '${name}' is not in the repository`, position);
    }
  }
}
