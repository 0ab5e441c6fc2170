// Which values are secrets, and where they are in a text. docs/masking.md says what that covers.
export { madeFrom } from './secrets/derived.ts';
export {
  knownSecrets,
  learnUnmetSecrets,
  MASK,
  rememberCredential,
  rememberSecret,
} from './secrets/known.ts';
export { isSafeToStore, withoutCredentials, withoutSecrets } from './secrets/masking.ts';
export { SHORTEST_SECRET } from './secrets/spellings.ts';
