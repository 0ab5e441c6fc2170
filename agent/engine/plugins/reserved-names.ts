/**
 * Before a name, this passes over action plugins: one of them is asking for the module of its own
 * name.
 */
export const MODULE_ONLY = '\0module ';

/** The name of what runs an action plugin's commands. */
export const PLUGIN_COMMAND = '\0plugin command';
