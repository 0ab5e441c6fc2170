export interface TagSelection {
  /** ['all'] unless tags were asked for. */
  readonly only: readonly string[];
  readonly skip: readonly string[];
}

/** Whether a task with these tags runs. */
export function isSelected(tags: readonly string[], { only, skip }: TagSelection): boolean {
  const own = tags.length > 0 ? tags : ['untagged'];
  const isTagged = own.some((tag) => tag !== 'untagged');
  const named = (list: readonly string[]): boolean => own.some((tag) => list.includes(tag));
  const byKind = only.includes('all') || (only.includes('tagged') && isTagged);
  if (!own.includes('always') && !named(only) && !(byKind && !own.includes('never'))) return false;
  if (skip.includes('all')) return own.includes('always') && !skip.includes('always');
  return !named(skip) && !(skip.includes('tagged') && isTagged);
}
