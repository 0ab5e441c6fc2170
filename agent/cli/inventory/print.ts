import { stringify } from 'smol-toml';
import { toDict, toJson, type Json } from '../../values/convert.ts';
import type { Dict } from '../../values/dict.ts';
import { KedgeError } from '../../values/errors.ts';
import { dumpJson } from '../../values/json.ts';
import { Unsafe } from '../../values/value.ts';
import { dumpYaml } from '../../values/yaml/dump.ts';
import { replaceTagged, type InventoryView } from './view.ts';

export interface Syntax {
  /** The whole inventory, as a source in this syntax would hold it. */
  whole(view: InventoryView): Dict;
  print(data: Dict, view: InventoryView): string;
}

function holdsNull(data: Json): boolean {
  return data === null || (typeof data === 'object' && Object.values(data).some(holdsNull));
}

export const SYNTAXES = {
  json: {
    whole: (view) => view.listing(),
    print(data) {
      const tagged = replaceTagged(data, (value) =>
        value instanceof Unsafe ? toDict({ __ansible_unsafe: value.value }) : value,
      );
      try {
        return `${dumpJson(tagged, { indent: 4, ensureAscii: false, sortKeys: true })}\n`;
      } catch {
        // Keys of different types have no order.
        return `${dumpJson(tagged, { indent: 4, ensureAscii: false })}\n`;
      }
    },
  },
  yaml: { whole: (view) => toDict({ all: view.tree() }), print: (data) => dumpYaml(data) },
  toml: {
    whole: (view) => view.tables(),
    print(data, view) {
      const plain = toJson(view.revealed(data));
      if (holdsNull(plain))
        throw new KedgeError('The source inventory contains a null, which TOML cannot represent');
      return stringify(plain);
    },
  },
} satisfies Record<string, Syntax>;
