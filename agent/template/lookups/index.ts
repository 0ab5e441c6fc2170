import type { Lookup, PluginGroup } from '../plugin.ts';

export const lookups: PluginGroup<Lookup>[] = [];
