import type { Dict } from '../values/dict.ts';

/**
 * How a template is read. What is left out is as Ansible has it: Jinja's delimiters, and
 * `trimBlocks` on.
 */
export interface TemplateSettings {
  readonly blockStart?: string;
  readonly blockEnd?: string;
  readonly variableStart?: string;
  readonly variableEnd?: string;
  readonly commentStart?: string;
  readonly commentEnd?: string;
  readonly lineStatementPrefix?: string;
  readonly lineCommentPrefix?: string;
  readonly trimBlocks?: boolean;
  readonly lstripBlocks?: boolean;
  readonly keepTrailingNewline?: boolean;
  readonly newlineSequence?: string;
}

const USUAL: TemplateSettings = {
  blockStart: '{%',
  blockEnd: '%}',
  variableStart: '{{',
  variableEnd: '}}',
  commentStart: '{#',
  commentEnd: '#}',
  trimBlocks: true,
  lstripBlocks: false,
  newlineSequence: '\n',
};

/** The settings that change something, if any. An empty delimiter does not. */
export function unusualSettings(settings: TemplateSettings = {}): TemplateSettings | undefined {
  const names = (Object.keys(settings) as (keyof TemplateSettings)[]).filter(
    (name) => (settings[name] ?? '') !== '' && settings[name] !== USUAL[name],
  );
  if (names.length === 0) return undefined;
  return Object.fromEntries(names.map((name) => [name, settings[name]]));
}

type Delimiter = `${'block' | 'variable' | 'comment'}_${'start' | 'end'}_string`;

/** The settings, from the options of the `template` module. */
export function templateSettingsFrom(
  options: Partial<
    Record<Delimiter | 'newline_sequence', string> &
      Record<'trim_blocks' | 'lstrip_blocks', boolean>
  >,
): TemplateSettings {
  return {
    blockStart: options.block_start_string,
    blockEnd: options.block_end_string,
    variableStart: options.variable_start_string,
    variableEnd: options.variable_end_string,
    commentStart: options.comment_start_string,
    commentEnd: options.comment_end_string,
    trimBlocks: options.trim_blocks,
    lstripBlocks: options.lstrip_blocks,
    newlineSequence: options.newline_sequence,
  };
}

export interface FileOptions {
  readonly settings?: TemplateSettings;
  /** For `template_path`, where it is not the path. */
  readonly name?: string;
  /**
   * Includes are sought beside the file before the search path, as the `template` lookup does, and
   * not after it.
   */
  readonly ownFolderFirst?: boolean;
  /** For `template_destpath`. */
  readonly destination?: string;
  /** More variables, unrendered. */
  readonly variables?: Dict;
}
