// Import this first in a script that loads the commands unbundled. Some of them import files as
// text, which otherwise only the build can do.
import { readFileSync } from 'node:fs';

for (const extension of ['.html', '.j2', '.service', '.timer', '.yml']) {
  require.extensions[extension] = (module, path) => {
    module.exports = readFileSync(path, 'utf8');
  };
}
