import { homedir } from 'node:os';
import { basename, join } from 'node:path';
import { ModuleFailure } from '../../kit/failure.ts';
import { ensureFile, ensureParent } from '../../kit/files.ts';
import type { SyncPlan } from '../../kit/module.ts';
import type { Task } from '../../kit/task.ts';
import { parseImageName, spell } from './image-names.ts';
import type { PodmanImageOptions } from './podman-options.ts';

function unitOf(options: PodmanImageOptions): string {
  const { name, tag, username, password } = options;
  const settings = {
    Arch: options.arch,
    AuthFile: options.auth_file,
    CertDir: options.ca_cert_dir,
    Creds: username && `${username}:${password}`,
    Image: tag === 'latest' ? name : spell(parseImageName(name, tag)),
    TLSVerify: options.validate_certs,
  };
  const lines = Object.entries(settings).flatMap(([key, value]) =>
    value === undefined ? [] : [`${key}=${value}`],
  );
  if (lines.some((line) => /[\r\n]/.test(line)))
    throw new ModuleFailure("A unit's setting must be one line");
  return ['[Image]', ...lines, ...(options.quadlet_options ?? []), ''].join('\n');
}

/** The file from which systemd makes a service that pulls the image. */
export function* ensureQuadlet(task: Task, options: PodmanImageOptions): SyncPlan {
  const settings = process.geteuid?.() === 0 ? '/etc' : join(task.env.HOME || homedir(), '.config');
  const name = options.quadlet_filename ?? basename(parseImageName(options.name).repository);
  const path = join(
    options.quadlet_dir ?? join(settings, 'containers/systemd'),
    name.replace(/(\.image)?$/, '.image'),
  );
  const unit = unitOf(options);
  yield* ensureParent(task, path);
  yield* ensureFile(task, path, unit, {
    mode: options.quadlet_file_mode,
    newMode: 0o640,
    headers: options.password ? false : undefined,
  });
}
