// `kedge plan` promises more than check mode does: nothing outside its scratch folders is written.

let isSet = false;

/** For the rest of this process. */
export function makeHostReadOnly(): void {
  isSet = true;
}

/**
 * Whatever check mode lets through asks this: a task's `check_mode: false`, lookups that store,
 * caches and logs.
 */
export function isHostReadOnly(): boolean {
  return isSet;
}
