export { withoutSecrets as mask } from '../values/secrets.ts';
