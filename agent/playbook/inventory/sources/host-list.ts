import { statOf } from '../../../host/files.ts';
import { expandHosts, parseAddress } from '../addresses.ts';
import type { SourceFormat } from './format.ts';

function listFormat(
  expand: (entry: string) => { names: string[]; port: number | undefined },
): SourceFormat {
  return {
    accepts: (source) => source.includes(',') && !statOf(source),
    read(source, { fleet }) {
      for (const entry of source.split(',').filter((part) => part.trim() !== '')) {
        const { names, port } = expand(entry.trim());
        for (const name of names.filter((each) => !fleet.hosts.has(each))) {
          fleet.enrol(fleet.ungrouped, fleet.host(name, port));
        }
      }
    },
  };
}

/** `web1,web2:2222,` */
export const hostList = listFormat((entry) => {
  const { name = entry, port } = parseAddress(entry) ?? {};
  return { names: [name], port };
});

/** `web[1:9],` */
export const advancedHostList = listFormat(expandHosts);
