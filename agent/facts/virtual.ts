import { deferAll, type Collector } from './collector.ts';
import { exists, peek } from './read.ts';

const DMI = '/sys/class/dmi/id';

/**
 * A file, what in it gives a technology away, and that technology. The first that fits is the
 * host's type.
 */
type Sign = readonly [path: string, pattern: RegExp, technology: string];

const CONTAINER_SIGNS: readonly Sign[] = [
  ['/proc/1/cgroup', /\/docker(\/|-[0-9a-f]+\.scope)/, 'docker'],
  ['/proc/1/cgroup', /\/lxc\/|\/machine\.slice\/machine-lxc/, 'lxc'],
  ['/proc/1/cgroup', /\/system\.slice\/containerd\.service/, 'containerd'],
  ['/proc/1/environ', /(^|\0)container=lxc/, 'lxc'],
  ['/proc/1/environ', /(^|\0)container=podman/, 'podman'],
  ['/proc/1/environ', /(^|\0)container=[^\0]/, 'container'],
  ['/.dockerenv', /^/, 'docker'],
  ['/.dockerinit', /^/, 'docker'],
];

const MACHINE_SIGNS: readonly Sign[] = [
  [`${DMI}/sys_vendor`, /^oVirt$/, 'oVirt'],
  [`${DMI}/product_family`, /^RHV$/, 'RHV'],
  [`${DMI}/product_name`, /^RHEV Hypervisor$/, 'RHEV'],
  [`${DMI}/product_name`, /^(KVM|KVM Server|Bochs|AHV)$/, 'kvm'],
  [`${DMI}/product_name`, /^VMware/, 'VMware'],
  [`${DMI}/product_name`, /^OpenStack (Compute|Nova)$/, 'openstack'],
  [`${DMI}/bios_vendor`, /^Xen$/, 'xen'],
  [`${DMI}/bios_vendor`, /^innotek GmbH$/, 'virtualbox'],
  [`${DMI}/bios_vendor`, /^(Amazon EC2|DigitalOcean|Hetzner)$/, 'kvm'],
  [`${DMI}/sys_vendor`, /^(QEMU|Amazon EC2|DigitalOcean|Google|Scaleway|Nutanix)$/, 'kvm'],
  [`${DMI}/sys_vendor`, /^KubeVirt$/, 'KubeVirt'],
  [`${DMI}/product_name`, /^Virtual Machine$/, 'VirtualPC'],
  [`${DMI}/sys_vendor`, /^Parallels/, 'parallels'],
  [`${DMI}/sys_vendor`, /^OpenStack Foundation$/, 'openstack'],
  [`${DMI}/bios_vendor`, /^BHYVE$/, 'bhyve'],
  ['/proc/cpuinfo', /^model name.*QEMU Virtual CPU/m, 'kvm'],
  ['/proc/cpuinfo', /^(vendor_id.*User Mode Linux|model name.*UML)/m, 'uml'],
  ['/proc/cpuinfo', /^vendor_id.*PowerVM Lx86/m, 'powervm_lx86'],
  ['/proc/sysinfo', /Control Program: +KVM/, 'kvm'],
  ['/proc/sysinfo', /Control Program: +z\/VM/, 'ibm_systemz'],
];

type ReadFile = (path: string) => string | undefined;

function matching(signs: readonly Sign[], read: ReadFile): string[] {
  const texts = new Map(
    [...new Set(signs.map(([path]) => path))].map((path) => [path, read(path)]),
  );
  const fits = ([path, pattern]: Sign): boolean =>
    texts.get(path) !== undefined && pattern.test(texts.get(path) ?? '');
  return signs.filter(fits).map(([, , technology]) => technology);
}

const NAMES = [
  'virtualization_type',
  'virtualization_role',
  'virtualization_tech_guest',
  'virtualization_tech_host',
] as const;

/** `hosted` are the technologies that this machine offers to guests of its own. */
export function describeVirtualization(
  read: ReadFile,
  hosted: readonly string[],
): Record<(typeof NAMES)[number], string | string[]> {
  const containers = matching(CONTAINER_SIGNS, read);
  const named = read('/run/systemd/container');
  if (named) containers.push(named);
  if (read('/proc/vz/veinfo') !== undefined && !hosted.includes('openvz'))
    containers.push('openvz');
  const xen = read('/proc/xen/capabilities');
  const isXenHost = xen?.includes('control_d') ?? false;
  const guest = [
    ...containers,
    ...(xen === undefined || isXenHost ? [] : ['xen']),
    ...matching(MACHINE_SIGNS, read),
  ];
  const host = [...(isXenHost ? ['xen'] : []), ...hosted];
  return {
    virtualization_type: guest[0] ?? host[0] ?? 'NA',
    virtualization_role: roleOf(guest, host),
    virtualization_tech_guest: [
      ...new Set([...guest, ...(containers.length > 0 ? ['container'] : [])]),
    ],
    virtualization_tech_host: host,
  };
}

const HOST_SIGNS = { kvm: '/dev/kvm', virtualbox: '/sys/module/vboxdrv', openvz: '/proc/bc' };

export const virtualFacts: Collector = {
  name: 'virtual',
  aliases: NAMES.join(' '),
  extra: true,
  collect() {
    // A task can make the machine a host, but not a guest.
    const hosted = Object.entries(HOST_SIGNS).flatMap(([name, path]) =>
      exists(path) ? [name] : [],
    );
    return deferAll(NAMES, () => describeVirtualization(peek, hosted));
  },
};

function roleOf(guest: readonly string[], host: readonly string[]): string {
  if (guest.length > 0) return 'guest';
  return host.length > 0 ? 'host' : 'NA';
}
