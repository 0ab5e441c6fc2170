import { toList, type Fields, type Json, type Loose } from '../../values/convert.ts';
import type { Dict } from '../../values/dict.ts';
import { str } from '../../values/repr.ts';
import { ModuleFailure } from '../kit/failure.ts';
import { defineModule } from '../kit/module.ts';
import { API_NOTE, API_OPTIONS, TESTED_WITH } from './support/docker/connection.ts';
import { Engine } from './support/docker/engine.ts';
import { bytesOf, textOf } from './support/texts.ts';

/** Containers come first, since what they use is unused only once they are gone. */
const KINDS = [
  { option: 'containers', path: '/containers/prune', deleted: 'ContainersDeleted' },
  { option: 'images', path: '/images/prune', deleted: 'ImagesDeleted' },
  { option: 'networks', path: '/networks/prune', deleted: 'NetworksDeleted' },
  { option: 'volumes', path: '/volumes/prune', deleted: 'VolumesDeleted' },
  { option: 'builder_cache', path: '/build/prune', deleted: 'CachesDeleted' },
] as const;

const FILTERS = {
  type: 'dict',
  doc: "Docker's filters for those, such as `until: 24h`. A list gives several.",
} as const;

function filtersOf(filters: Dict | undefined): Fields | undefined {
  const entries = filters?.entries().map(([name, value]): [string, string[]] => {
    const values = toList(value).map(textOf);
    // Docker would pass over it, and remove more than was meant.
    if (values.length === 0) throw new ModuleFailure(`The filter ${str(name)} has no value`);
    return [str(name), values];
  });
  return entries && Object.fromEntries(entries);
}

export default defineModule({
  name: 'docker_prune',
  collection: 'community.docker',
  summary: 'Removes what Docker does not use.',
  notes: [API_NOTE, 'It is `changed` if something was removed. Check mode skips it.'],
  testedWith: TESTED_WITH,
  options: {
    containers: { type: 'bool', default: false, doc: 'Removes stopped containers.' },
    containers_filters: FILTERS,
    images: {
      type: 'bool',
      default: false,
      doc: 'Removes unused images that have no name; all with `dangling: false`.',
    },
    images_filters: FILTERS,
    networks: { type: 'bool', default: false, doc: 'Removes unused networks.' },
    networks_filters: FILTERS,
    volumes: {
      type: 'bool',
      default: false,
      doc: 'Removes unused volumes. From Docker 23, named ones need `all: true`.',
    },
    volumes_filters: FILTERS,
    builder_cache: {
      type: 'bool',
      default: false,
      doc: "Removes what is unused in the builder's cache.",
    },
    builder_cache_filters: FILTERS,
    builder_cache_all: { type: 'bool', default: false, doc: 'Every kind of that.' },
    builder_cache_keep_storage: { type: 'str', doc: 'How much of it to keep, such as `1G`.' },
    ...API_OPTIONS,
  },
  traits: { changesUnprompted: () => true },
  returns: {
    'containers, images, networks, volumes, builder_cache_caches_deleted': 'What was removed.',
    'containers_space_reclaimed, images_space_reclaimed, volumes_space_reclaimed, builder_cache_space_reclaimed':
      'Bytes.',
  },
  async *plan(options, task) {
    if (task.checkMode) return { skipped: true, msg: 'Docker cannot tell what it would remove' };
    const kept = bytesOf(options.builder_cache_keep_storage, 'builder_cache_keep_storage');
    const engine = await Engine.connect(task, options);
    const cache = {
      all: options.builder_cache_all,
      [engine.has(48) ? 'reserved-space' : 'keep-storage']: kept,
    };
    const result: Record<string, Loose> = { changed: false };
    for (const { option, path, deleted } of KINDS.filter((kind) => options[kind.option])) {
      const isCache = option === 'builder_cache';
      const query = { filters: filtersOf(options[`${option}_filters`]), ...(isCache ? cache : {}) };
      const step = { description: `prune ${option.replace('_', ' ')}`, hasUnknownEffect: true };
      const answer = yield* engine.change<Record<string, Json>>(step, {
        method: 'POST',
        path,
        query,
        patience: 0,
      });
      const removed = answer?.[deleted] ?? [];
      result[isCache ? 'builder_cache_caches_deleted' : option] = removed;
      result[`${option}_space_reclaimed`] = answer?.SpaceReclaimed;
      if (Array.isArray(removed) && removed.length > 0) result.changed = true;
    }
    return result;
  },
});
