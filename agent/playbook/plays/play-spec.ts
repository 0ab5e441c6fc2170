import { extname } from 'node:path';
import { statOf } from '../../host/files.ts';
import { toDict } from '../../values/convert.ts';
import { Dict } from '../../values/dict.ts';
import { ParseError } from '../../values/errors.ts';
import { str } from '../../values/repr.ts';
import { suggest } from '../../values/suggest.ts';
import { positionOf } from '../../values/yaml/positions.ts';
import { renderStatic } from './context.ts';
import type { Loader } from './loader.ts';
import type { Context, TaskNode } from './model.ts';
import { parseTask } from './task.ts';

/**
 * The task that `validate_argspec` asks for. The specification of a play in site.yml is in
 * site.meta.yml.
 */
export function playValidationTask(loader: Loader, context: Context): TaskNode[] {
  const { source, position: head } = loader.play;
  const position = positionOf(source, 'validate_argspec') ?? head;
  const refuse = (problem: string, hint?: string): ParseError =>
    new ParseError(`Error processing keyword 'validate_argspec': ${problem}`, { position, hint });
  const asked = renderStatic(loader, source.get('validate_argspec') ?? false, context, position);
  if (asked === false || asked === null || asked === '') return [];
  const name = str(
    asked === true ? renderStatic(loader, source.get('name') ?? '', context, position) : asked,
  );
  if (name === '')
    throw refuse('A play name is required.', 'Name the play, or give the name of a specification.');

  const stem = head.file.slice(0, head.file.length - extname(head.file).length);
  const endings = [...loader.library.config.list('YAML_FILENAME_EXTENSIONS'), ''];
  const candidates = endings.map((ending) => `${stem}.meta${ending}`);
  const path = candidates.find((candidate) => statOf(candidate)?.isFile());
  if (path === undefined)
    throw refuse('A playbook meta file is required.', `Looked for ${candidates.join(', ')}.`);

  const specs = loader.library.files.loadVars(path).get('argument_specs');
  const spec = specs instanceof Dict ? specs.get(name) : undefined;
  const options = spec instanceof Dict ? spec.get('options') : undefined;
  if (!(options instanceof Dict)) {
    const names = specs instanceof Dict && spec === undefined ? specs.keys().map(str) : [];
    const hint = suggest(name, names) ?? `It needs argument_specs: {${name}: {options: {...}}}.`;
    throw refuse(`No argument spec named '${name}' in ${path}.`, hint);
  }
  const task = toDict({
    name: `Validating arguments against arg spec ${name}`,
    'ansible.builtin.validate_argument_spec': {
      argument_spec: options,
      validate_args_context: { type: 'play', name, argument_spec_name: name, path },
    },
    tags: ['always'],
  });
  return [{ ...parseTask(loader, task, context), position }];
}
