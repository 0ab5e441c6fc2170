import { dirname, join } from 'node:path';
import { readBytes, realPath, statOf } from '../host/files.ts';
import { isTemplate } from '../template/templar.ts';
import { treeOf, usesIn, type Origin } from '../template/uses.ts';
import { toList } from '../values/convert.ts';
import { Dict } from '../values/dict.ts';
import { KedgeError, type Position } from '../values/errors.ts';
import { str } from '../values/repr.ts';
import { decodeBytes } from '../values/text.ts';
import type { Value } from '../values/value.ts';
import { isVault } from '../values/vault.ts';
import { positionOf } from '../values/yaml/positions.ts';
import { matchesOf } from './computed-names.ts';
import type { Inspection, TemplateUse } from './inspection.ts';
import { filesUnder } from './layout.ts';
import { checkPlugin } from './template-plugins.ts';
import { checkVersionDependence, type Written } from './versions.ts';

const SET_FACT = /^(ansible\.(builtin|legacy)\.)?set_fact$/;

type Placing = Pick<Written, 'place' | 'isListItem'>;

interface Jinja extends Written {
  /** Where the templates that it names are sought. */
  folders: readonly string[];
}

/**
 * A template that another includes, or that the `template` lookup renders. Without a name, it may
 * be any.
 */
function checkNamedTemplate(
  inspection: Inspection,
  name: string | undefined,
  position: Position,
  homes: readonly string[],
): void {
  const { findings } = inspection;
  const folders = homes.flatMap((home) => [join(home, 'templates'), home]);
  if (name === undefined) {
    const files = homes.flatMap((home) => filesUnder(join(home, 'templates')));
    for (const { path, isForOtherSystem } of matchesOf('{{ any }}.j2', folders, files, {})) {
      findings.withinSystem(isForOtherSystem, () =>
        checkTemplateFile(inspection, { file: path, folders: homes }),
      );
    }
    return;
  }
  if (name.startsWith('/') || isTemplate(name)) return;
  const others = [...inspection.playbookFolders, ...inspection.roles].flatMap((home) => [
    join(home, 'templates'),
    home,
  ]);
  const file = [...folders, ...others]
    .map((folder) => join(folder, name))
    .find((path) => statOf(path)?.isFile());
  if (file === undefined)
    findings.add('warning', `the template '${name}' is not in the repository`, position);
  else checkTemplateFile(inspection, { file, folders: homes });
}

function checkJinja(inspection: Inspection, jinja: Jinja): void {
  const { findings, site, repository } = inspection;
  const { text, origin, at, folders } = jinja;
  try {
    const tree = treeOf(text, origin, site);
    for (const { kind, name, line } of usesIn(tree)) {
      if (kind === 'template') checkNamedTemplate(inspection, name, at(line), folders);
      else if (name !== undefined) checkPlugin(inspection, kind, name, at(line));
    }
    repository.variables.noteUses(tree, findings.focus.reach === 'reached' ? at : undefined);
    checkVersionDependence(inspection, jinja);
  } catch (error) {
    if (!(error instanceof KedgeError)) throw error;
    findings.add('broken', error.message, at(error.position?.line ?? 1), error.hint);
  }
}

/** One piece of Jinja in a YAML file. */
function checkText(
  inspection: Inspection,
  text: string,
  origin: Origin,
  position: Position,
  placing: Placing = {},
): void {
  const role = [...inspection.roles].findLast((path) => position.file.startsWith(`${path}/`));
  const folders = [role ?? dirname(position.file)];
  inspection.later(() =>
    checkJinja(inspection, { text, origin, ...placing, folders, at: () => position }),
  );
}

function checkStrings(
  inspection: Inspection,
  value: Value,
  position: Position,
  placing: Placing,
): void {
  if (typeof value === 'string' && isTemplate(value))
    checkText(inspection, value, 'string', position, placing);
  if (!(value instanceof Dict) && !Array.isArray(value)) return;
  const inner = { place: placing.place, isListItem: Array.isArray(value) };
  for (const [key, item] of value.entries())
    checkStrings(inspection, item, positionOf(value, key) ?? position, inner);
}

function placeOf(key: string): Placing['place'] {
  if (SET_FACT.test(key)) return 'fact';
  return key === 'vars' ? 'variable' : 'argument';
}

/**
 * Every template in a play, role entry or task. A name that cannot be rendered is shown as it is,
 * so it is left out.
 */
export function checkFields(
  inspection: Inspection,
  source: Dict,
  except: readonly string[],
  position: Position,
): void {
  for (const [key, value] of source) {
    if (key === 'name' || except.includes(str(key))) continue;
    checkStrings(inspection, value, positionOf(source, key) ?? position, {
      place: placeOf(str(key)),
    });
  }
}

export function checkConditions(
  inspection: Inspection,
  conditions: Value | undefined,
  position: Position,
): void {
  for (const [index, condition] of toList(conditions).entries()) {
    if (typeof condition !== 'string' || condition.trim() === '' || isTemplate(condition)) continue;
    checkText(inspection, condition, 'expression', positionOf(conditions, index) ?? position);
  }
}

export function checkVariableFile(inspection: Inspection, file: string): void {
  if (!inspection.repository.enter(realPath(file))) return;
  inspection.findings.within({ subject: undefined }, () => {
    const data = inspection.load(file);
    if (data instanceof Dict) checkStrings(inspection, data, { file }, { place: 'variable' });
  });
}

export function checkTemplateFile(
  inspection: Inspection,
  { file, settings, folders }: TemplateUse,
): void {
  const bytes = inspection.repository.enter(`template ${realPath(file)}`)
    ? readBytes(file)
    : undefined;
  if (!bytes || isVault(bytes)) return;
  const at = (line: number): Position => ({ file, line });
  checkJinja(inspection, {
    text: decodeBytes(bytes),
    origin: { file, settings },
    at,
    folders: [...new Set([dirname(file), ...folders])],
  });
}
