import { Templar } from '../../template/templar.ts';
import type { Dict } from '../../values/dict.ts';
import { str } from '../../values/repr.ts';
import type { Inventory } from './inventory.ts';

/** For templates in the inventory that are needed before any play runs. */
export function templarOver(variables: Dict, { context, folders }: Inventory): Templar {
  return new Templar({
    variable: (name) => variables.get(name),
    variableNames: () => variables.keys().map(str),
    searchPath: folders,
    site: context.site,
  });
}
