import type { Dict } from '../values/dict.ts';

/** How a template is read. What is left out is as Ansible has it: Jinja's delimiters, and `trimBlocks` on. */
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

export interface FileOptions {
  readonly settings?: TemplateSettings;
  /** For `template_path`, where it is not the path. */
  readonly name?: string;
  /** Includes are sought beside the file before the search path, as the `template` lookup does, and not after it. */
  readonly ownFolderFirst?: boolean;
  /** For `template_destpath`. */
  readonly destination?: string;
  /** More variables, unrendered. */
  readonly variables?: Dict;
}
