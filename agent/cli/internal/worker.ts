import { serveRequests } from '../../engine/become/worker.ts';

/** Runs modules as another user. Started by root, it is given the user to turn into. */
export default async function worker([user]: string[]): Promise<number> {
  await serveRequests(user);
  return 0;
}
