import { join } from 'node:path';
import { KedgeError, readText, str } from 'kedge/plugin';

// The file's name is the lookup's. It gives a list, with an item for each term.
export default function firstLine(terms, _keywords, { scope }) {
  return terms.map((term) => {
    const text = readText(join(scope.searchPath.at(-1), str(term)));
    if (text === undefined)
      throw new KedgeError(`There is no file ${str(term)} beside the playbook`);
    return text.split('\n')[0];
  });
}
