/**
 * OpenPGP.js is under the LGPL. The build ships it as openpgp.js beside the bundle, where a user
 * may replace it.
 */
export function openpgp(): typeof import('openpgp') {
  return require('openpgp') as typeof import('openpgp');
}
