import { cartesianProduct, itemsOf } from '../../../template/lookups/lists.ts';
import type { Templar } from '../../../template/templar.ts';
import { Dict } from '../../../values/dict.ts';
import { ParseError } from '../../../values/errors.ts';
import { str } from '../../../values/repr.ts';
import type { Fleet, Group } from '../fleet.ts';
import { templarOver } from '../templar.ts';
import { dictOption, dictsOption, pluginFormat } from './plugin-file.ts';

function nameOf(pattern: Dict, templar: Templar): string {
  const name = pattern.get('name') ?? null;
  if (name === null) throw new ParseError("Each host and each parent needs a 'name'");
  return str(templar.render(name));
}

function parentsOf(pattern: Dict, templar: Templar, fleet: Fleet): Group[] {
  return dictsOption(pattern, 'parents').map((parent) => {
    const group = fleet.group(nameOf(parent, templar));
    const variables = dictOption(parent, 'vars').entries();
    fleet.assign(group, new Dict(variables.map(([name, value]) => [name, templar.render(value)])));
    for (const above of parentsOf(parent, templar, fleet)) fleet.adopt(above, group);
    return group;
  });
}

/** Makes a host, and its groups, for each combination of the `layers`. */
export const generator = pluginFormat('generator', (options, inventory) => {
  const { fleet } = inventory;
  const pattern = dictOption(options, 'hosts');
  const layers = dictOption(options, 'layers');
  for (const combination of cartesianProduct(layers.values().map(itemsOf))) {
    const variables = new Dict(layers.keys().map((name, at) => [name, combination[at] ?? null]));
    const templar = templarOver(variables, inventory);
    const host = fleet.host(nameOf(pattern, templar));
    for (const group of parentsOf(pattern, templar, fleet)) fleet.enrol(group, host);
  }
});
