import { defineControllerModule } from '../kit/module.ts';

export default defineControllerModule({
  name: 'fail',
  summary: 'Fails with a message.',
  options: { msg: { type: 'raw', default: 'Failed as requested from task', doc: 'Why.' } },
  returns: { msg: 'The message.' },
  act: ({ msg }) => ({ failed: true, msg }),
});
