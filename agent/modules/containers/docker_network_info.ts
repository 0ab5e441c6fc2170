import type { Fields } from '../../values/convert.ts';
import { defineModule } from '../kit/module.ts';
import { API_NOTE, API_OPTIONS, TESTED_WITH } from './support/docker/connection.ts';
import { Engine, pathOf } from './support/docker/engine.ts';

export default defineModule({
  name: 'docker_network_info',
  collection: 'community.docker',
  summary: 'Tells whether a Docker network exists, and describes it.',
  notes: [API_NOTE],
  testedWith: TESTED_WITH,
  options: {
    name: { type: 'str', required: true, doc: "The network's name or ID." },
    ...API_OPTIONS,
  },
  traits: { informs: true },
  returns: { exists: 'Whether it does.', network: 'What `docker network inspect` shows, or null.' },
  async plan(options, task) {
    const engine = await Engine.connect(task, options);
    const network = await engine.find<Fields>(pathOf('networks', options.name));
    return { exists: network !== undefined, network: network ?? null };
  },
});
