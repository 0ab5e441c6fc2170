import { str } from '../../../values/repr.ts';
import type { Controller } from '../../kit/controller.ts';

/** Where the results of background tasks are kept. A ~ stands for the home of the task's user. */
export function jobFolder(controller: Controller): string {
  return str(
    controller.variable('ansible_async_dir') ?? process.env.ANSIBLE_ASYNC_DIR ?? '~/.ansible_async',
  );
}
