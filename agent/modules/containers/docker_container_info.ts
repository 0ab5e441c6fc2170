import type { Fields } from '../../values/convert.ts';
import { defineModule } from '../kit/module.ts';
import { API_NOTE, API_OPTIONS, TESTED_WITH } from './support/docker/connection.ts';
import { Engine, pathOf } from './support/docker/engine.ts';

export default defineModule({
  name: 'docker_container_info',
  collection: 'community.docker',
  summary: 'Tells whether a Docker container exists, and describes it.',
  notes: [API_NOTE],
  testedWith: TESTED_WITH,
  options: {
    name: { type: 'str', required: true, doc: "The container's name or ID." },
    ...API_OPTIONS,
  },
  traits: { informs: true },
  returns: {
    exists: 'Whether it does.',
    container: 'What `docker container inspect` shows, or null.',
  },
  async plan(options, task) {
    const engine = await Engine.connect(task, options);
    const container = await engine.find<Fields>(`${pathOf('containers', options.name)}/json`);
    return { exists: container !== undefined, container: container ?? null };
  },
});
