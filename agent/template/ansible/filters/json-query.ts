import { asText, REQUIRED, withParameters, type Filter } from '../../plugin.ts';
import { search } from '../jmespath/search.ts';

export const filters: Record<string, Filter> = {
  json_query: withParameters({ expr: REQUIRED }, (value, { expr }) =>
    search(asText(expr, 'the query'), value),
  ),
};
