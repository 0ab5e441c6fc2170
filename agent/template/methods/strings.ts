import type { Methods } from '../runtime/callable.ts';
export const STRING_METHODS: Methods<string> = {
  lower: (text) => text.toLowerCase(),
  upper: (text) => text.toUpperCase(),
};
