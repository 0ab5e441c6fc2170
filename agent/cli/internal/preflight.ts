import { constants } from 'node:fs';
import { json } from 'node:stream/consumers';
import { mayAccess } from '../../host/files.ts';
import { ownCommand } from '../../host/programs.ts';
import { becomeServiceUser } from '../../settings/service-user.ts';
import { defaultSettings } from '../../settings/settings.ts';
import { KedgeError } from '../../values/errors.ts';
import { checkRepository, type DelegatedPreflight } from '../install/preflight.ts';

/** The checks of `kedge install`, for a service that is to run as an ordinary user. */
export default async function preflight(): Promise<number> {
  const request = (await json(process.stdin)) as DelegatedPreflight;
  const { user, variables, settings } = request;
  becomeServiceUser(user, variables);
  const hidden = ownCommand().find((file) => !mayAccess(file, constants.R_OK));
  if (hidden !== undefined) {
    throw new KedgeError(`${user.name} cannot read ${hidden}, and so cannot run this kedge`, {
      hint: 'Install the package, or put kedge and Node where every user can read them.',
    });
  }
  return checkRepository({ ...request, settings: defaultSettings(settings) });
}
