import { defineControllerModule } from '../kit/module.ts';

export default defineControllerModule({
  name: 'group_by',
  summary: 'Puts the host in a group, for the rest of the run.',
  options: {
    key: { type: 'str', required: true, doc: 'The group. Spaces become dashes.' },
    parents: { type: 'list', default: ['all'], doc: 'The groups that it belongs to.' },
  },
  returns: { add_group: 'The group.', parent_groups: 'Its parents.' },
  traits: { informs: true },
  act({ key, parents }, controller) {
    const [group = '', ...above] = [key, ...parents].map((name) => name.replaceAll(' ', '-'));
    return { changed: controller.addToGroup(group, above), add_group: group, parent_groups: above };
  },
});
