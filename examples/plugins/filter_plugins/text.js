import { str, withParameters } from 'kedge/plugin';

// Each export is a filter of that name.
export const slug = withParameters({ separator: '-' }, (value, { separator }) =>
  str(value).toLowerCase().split(/\W+/).filter(Boolean).join(str(separator)),
);
