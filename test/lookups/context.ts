import { join } from 'node:path';
import { Templar } from '../../agent/template/templar.ts';
import { toDict, toJson } from '../../agent/values/convert.ts';
import { openSite } from '../support/site.ts';

/** A Templar as a task of the role in `role/` would have it. */
export function inRole(files = {}, vars = {}, vaultIds: string[] = []) {
  const { cwd, site, warnings } = openSite(files, vaultIds);
  const variables = toDict(vars);
  const templar = new Templar({
    variable: (name) => variables.get(name),
    variableNames: () => Object.keys(vars),
    searchPath: [join(cwd, 'role'), cwd],
    site,
  });
  return {
    cwd,
    warnings,
    templar,
    evaluate: (expression: string): any => toJson(templar.evaluate(expression)),
  };
}
