// The Debian image that throwaway hosts start from, and the apt repository that they install from.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { join } from 'node:path';

const cache = process.env.KEDGE_TEST_HOST_CACHE || '/var/cache/kedge-test-host';
export const image = join(cache, 'image');
export const aptRepository = join(cache, 'apt');

/** No Python, git or Node. */
const BASE = 'systemd,systemd-sysv,dbus,ca-certificates,iproute2,procps,sudo,tzdata';
/** These let nspawn run on a machine that is not itself under systemd. */
export const NSPAWN = ['--quiet', '--register=no', '--keep-unit'];

function call(program: string, ...args: string[]) {
  execFileSync(program, args, { stdio: ['ignore', 2, 2] });
}

export function ensureImage() {
  if (fs.existsSync(image)) return;
  const unfinished = `${image}.part`;
  fs.rmSync(unfinished, { recursive: true, force: true });
  fs.mkdirSync(unfinished, { recursive: true });
  call('debootstrap', '--variant=minbase', `--include=${BASE}`, 'bookworm', unfinished);
  fs.renameSync(unfinished, image);
}

/** The image, under a layer that takes all writes. */
export function mountDisk() {
  const folder = fs.mkdtempSync(join(cache, 'disk-'));
  const [upper, work, root] = ['upper', 'work', 'root'].map((name) => join(folder, name));
  for (const path of [upper, work, root, aptRepository]) fs.mkdirSync(path, { recursive: true });
  call('mount', '-t', 'overlay', 'overlay', '-o', `lowerdir=${image},upperdir=${upper},workdir=${work}`, root);
  const discard = () => {
    call('umount', '--lazy', root);
    fs.rmSync(folder, { recursive: true });
  };
  return { root, discard };
}

/** The hosts have no network, so what they will install is downloaded first, with all that it needs. */
export function stock(packages: string[]) {
  const isStocked = (name: string) => fs.existsSync(join(aptRepository, 'stocked', name));
  const missing = [...new Set(packages)].filter((name) => !isStocked(name));
  if (missing.length === 0) return;
  const download = `apt-get -qq update
    for name; do apt-get -qq install -d --no-install-recommends -o APT::Sandbox::User=root "$name"; done`;
  const { root, discard } = mountDisk();
  try {
    const access = [
      '--resolv-conf=bind-host',
      '--bind-ro=/etc/hosts',
      `--bind=${aptRepository}:/var/cache/apt/archives`,
    ];
    call('systemd-nspawn', ...NSPAWN, ...access, '--console=pipe', '-D', root, 'sh', '-ec', download, 'sh', ...missing);
  } finally {
    discard();
  }
  call(
    'sh',
    '-ec',
    'cd "$0"; apt-ftparchive packages . > Packages; mkdir -p stocked; cd stocked; touch "$@"',
    aptRepository,
    ...missing,
  );
}
