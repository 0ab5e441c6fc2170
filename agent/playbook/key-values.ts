export { parseKeyValues, unquote } from '../values/key-values.ts';
