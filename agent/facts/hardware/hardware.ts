import { availableParallelism, uptime } from 'node:os';
import { postpone } from '../../host/postponed.ts';
import { deferAll, type Collector } from '../collector.ts';
import { namesIn, peek, peekLines } from '../read.ts';
import { prepareDevices, prepareVolumes, readDeviceLinks } from './devices.ts';
import { firmwareFacts } from './firmware.ts';
import { describeMemory, MEMORY_FACTS } from './memory.ts';
import { prepareMounts } from './mounts.ts';
import { describeProcessors, PROCESSOR_FACTS } from './processor.ts';

export const hardwareFacts: Collector = {
  name: 'hardware',
  aliases: 'devices mounts processor processor_cores processor_count',
  extra: true,
  requires: ['platform'],
  collect(gathering) {
    const meminfo = peek('/proc/meminfo') ?? '';
    const storage = postpone(() => {
      const links = readDeviceLinks();
      return {
        links,
        devices: prepareDevices(gathering, links),
        mounts: prepareMounts(gathering, links),
      };
    });
    return {
      ...deferAll(PROCESSOR_FACTS, () => describeProcessors(peek('/proc/cpuinfo') ?? '')),
      processor_nproc: availableParallelism,
      ...deferAll(MEMORY_FACTS, () => describeMemory(meminfo)),
      ...firmwareFacts(gathering),
      devices: () => storage().devices(),
      device_links: () => storage().links,
      uptime_seconds: Math.floor(uptime()),
      lvm: prepareVolumes(gathering),
      mounts: () => storage().mounts(),
    };
  },
};

export const iscsiFacts: Collector = {
  name: 'iscsi',
  extra: true,
  collect: () => ({
    iscsi_iqn: /^InitiatorName=(.*)/m.exec(peek('/etc/iscsi/initiatorname.iscsi') ?? '')?.[1] ?? '',
  }),
};

export const nvmeFacts: Collector = {
  name: 'nvme',
  extra: true,
  collect: () => ({
    hostnqn: peekLines('/etc/nvme/hostnqn').find((line) => line.startsWith('nqn.')) ?? '',
  }),
};

export const fibreChannelFacts: Collector = {
  name: 'fibre_channel_wwn',
  extra: true,
  collect: () => ({
    fibre_channel_wwn: namesIn('/sys/class/fc_host').flatMap((host) =>
      peekLines(`/sys/class/fc_host/${host}/port_name`).map((name) => name.replace(/^0x/, '')),
    ),
  }),
};
