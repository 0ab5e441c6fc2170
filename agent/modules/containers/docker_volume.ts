import { defineModule } from '../kit/module.ts';
import { API_NOTE, API_OPTIONS, TESTED_WITH } from './support/docker/connection.ts';
import { Engine, pathOf } from './support/docker/engine.ts';
import { exactTextsOf, includesAll, namesWhere, textsOf, type Texts } from './support/texts.ts';

type Volume = { Name: string; Driver: string; Options: Texts | null; Labels: Texts | null };

export default defineModule({
  name: 'docker_volume',
  collection: 'community.docker',
  summary: 'Manages a Docker volume.',
  notes: [
    API_NOTE,
    'A volume that differs is kept, with a warning, unless `recreate` says otherwise.',
  ],
  testedWith: TESTED_WITH,
  options: {
    volume_name: { type: 'str', required: true, aliases: ['name'], doc: 'The volume.' },
    state: {
      type: 'str',
      default: 'present',
      choices: ['absent', 'present'],
      doc: 'Whether it exists.',
    },
    driver: { type: 'str', default: 'local', doc: 'Its driver.' },
    driver_options: { type: 'dict', doc: "The driver's settings. It may have more." },
    labels: { type: 'dict', doc: 'Its labels. It may have more.' },
    recreate: {
      type: 'str',
      default: 'never',
      choices: ['always', 'never', 'options-changed'],
      doc: 'When to remove it and make it again, which loses its data.',
    },
    ...API_OPTIONS,
  },
  traits: { changesUnprompted: ({ recreate }) => recreate === 'always' },
  returns: { volume: 'What `docker volume inspect` shows.' },
  async *plan(options, task) {
    const { volume_name: name, recreate, state } = options;
    const wanted = {
      Name: name,
      Driver: options.driver,
      DriverOpts: textsOf(options.driver_options),
      Labels: exactTextsOf(options.labels, 'labels'),
    };
    const engine = await Engine.connect(task, options);
    const path = pathOf('volumes', name);
    const held = await engine.find<Volume>(path);
    if (held && state === 'present' && recreate !== 'always') {
      const differing = namesWhere({
        // A plugin's name gets a tag.
        driver: held.Driver.replace(/:latest$/, '') !== wanted.Driver.replace(/:latest$/, ''),
        driver_options: !includesAll(held.Options, wanted.DriverOpts),
        labels: !includesAll(held.Labels, wanted.Labels),
      });
      if (differing.length === 0) return { volume: held };
      if (recreate === 'never') {
        task.warn(
          `The volume ${name} differs in ${differing.join(' and ')}, and is kept: see \`recreate\``,
        );
        return { volume: held };
      }
    }
    if (held) yield* engine.change(`remove the volume ${name}`, { method: 'DELETE', path });
    if (state === 'absent') return {};
    const request = { method: 'POST', path: '/volumes/create', json: wanted } as const;
    return {
      volume: (yield* engine.change<Volume>(`make the volume ${name}`, request)) ?? held ?? null,
    };
  },
});
