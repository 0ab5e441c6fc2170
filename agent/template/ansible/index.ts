import type { Filter, PluginGroup, Test } from '../plugin.ts';

export const ansibleFilters: PluginGroup<Filter>[] = [];
export const ansibleTests: PluginGroup<Test>[] = [];
