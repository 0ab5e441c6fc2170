// An image in Podman's store, by way of its program.
import { basename, join } from 'node:path';
import { makeScratchSubfolder, writeScratch } from '../../../host/scratch-files.ts';
import type { Fields } from '../../../values/convert.ts';
import { splitShellWords } from '../../../values/shell-words.ts';
import { programFailure, runCommand } from '../../kit/commands.ts';
import { ModuleFailure } from '../../kit/failure.ts';
import type { Plan, SyncPlan } from '../../kit/module.ts';
import type { Task } from '../../kit/task.ts';
import { flags } from '../../packages/support/arguments.ts';
import { DOCKER_HUB, isImageId, parseImageName, registryOf, spell } from './image-names.ts';
import type { PodmanImageOptions } from './podman-options.ts';
import { textsOf } from './texts.ts';

export type PodmanImage = Fields & { Id: string; Architecture: string };

export class Podman {
  readonly reference: string;
  /** The command lines that changed something, or would. */
  readonly commands: string[] = [];
  output = '';

  constructor(
    private readonly task: Task,
    private readonly options: PodmanImageOptions,
    private readonly scratch: string,
  ) {
    const { name, tag } = options;
    if (name.startsWith('-')) throw new ModuleFailure(`'${name}' is not the name of an image`);
    this.reference = isImageId(name) ? name : spell(parseImageName(name, tag));
  }

  /** Another user cannot enter the folder that kedge runs in, and podman fails on that. */
  private get settings(): { cwd: string } {
    return { cwd: process.geteuid?.() === 0 ? process.cwd() : '/' };
  }

  async find(): Promise<PodmanImage | undefined> {
    const result = await this.task.probe(
      [this.options.executable, 'image', 'inspect', this.reference],
      this.settings,
    );
    if (result.rc === 0) return (JSON.parse(result.stdout) as PodmanImage[])[0];
    if (/image not known|no such image|failed to find image/i.test(result.stderr)) return undefined;
    throw programFailure(`Could not look for ${this.reference}`, result);
  }

  private *run(verb: string, args: readonly string[]): SyncPlan {
    const argv = [this.options.executable, verb, ...args];
    const description = `${verb === 'rmi' ? 'remove' : verb} the image ${this.reference}`;
    this.output += (yield* runCommand(this.task, argv, { ...this.settings, description })).stdout;
    this.commands.push(argv.join(' '));
  }

  /** Where a name without a registry may be sought. */
  private async searchedRegistries(): Promise<string[]> {
    const argv = [this.options.executable, 'info', '--format', '{{json .Registries}}'];
    const { rc, stdout } = await this.task.probe(argv, this.settings);
    const { search = [] } = ((rc === 0 ? JSON.parse(stdout) : null) ?? {}) as { search?: string[] };
    return [...search, DOCKER_HUB];
  }

  /** A password goes in a private file, since other users can read a command line. */
  private async registryFlags(name: string): Promise<string[]> {
    const { username, password, validate_certs: verifies } = this.options;
    let logins = this.options.auth_file;
    if (username !== undefined) {
      const own = registryOf(name);
      const auth = Buffer.from(`${username}:${password}`).toString('base64');
      const registries = own ? [own] : await this.searchedRegistries();
      logins = join(this.scratch, 'auth.json');
      const auths = Object.fromEntries(registries.map((registry) => [registry, { auth }]));
      writeScratch(logins, JSON.stringify({ auths }), 0o600);
    }
    return flags({
      '--authfile': logins,
      '--cert-dir': this.options.ca_cert_dir,
      [`--tls-verify=${verifies}`]: verifies !== undefined,
    });
  }

  async *pull(): Plan {
    const { arch, pull_extra_args: extra } = this.options;
    const switches = [
      ...flags({ '--quiet': true, '--arch': arch }),
      ...(await this.registryFlags(this.reference)),
    ];
    yield* this.run('pull', [...switches, ...splitShellWords(extra), this.reference]);
  }

  async *build(): Plan {
    const { build, arch } = this.options;
    let { path } = this.options;
    let file = build?.file;
    if (build?.container_file !== undefined) {
      if (file) throw new ModuleFailure('parameters are mutually exclusive: container_file|file');
      file = join(this.scratch, 'Containerfile');
      writeScratch(file, build.container_file);
      // The scratch folder itself may hold a password.
      if (!path) makeScratchSubfolder((path = join(this.scratch, 'empty')));
    }
    const switches = flags({
      '--tag': this.reference,
      '--file': file,
      '--arch': arch,
      '--target': build?.target,
      '--format': build?.format,
      '--no-cache': build?.cache === false,
      '--rm=false': build?.rm === false,
      '--force-rm': build?.force_rm,
    });
    yield* this.run('build', [
      ...switches,
      ...Object.entries(textsOf(build?.annotation) ?? {}).flatMap((pair) => [
        '--annotation',
        pair.join('='),
      ]),
      ...(build?.volume ?? []).flatMap((volume) => ['--volume', volume]),
      ...(await this.registryFlags(this.reference)),
      ...splitShellWords(build?.extra_args ?? ''),
      ...(path ? ['--', path] : []),
    ]);
  }

  private destination(): string {
    const { dest, transport } = this.options.push_args ?? {};
    const isRegistry = transport === undefined || transport === 'docker';
    if (!dest && !isRegistry)
      throw new ModuleFailure("'push_args['transport'] requires 'push_args['dest']");
    if (!dest) return this.reference;
    if (transport === 'ostree') return `ostree:${this.options.name}@${dest}`;
    if (!isRegistry)
      return `${transport}:${transport === 'docker-daemon' ? spell(parseImageName(dest)) : dest}`;
    // A registry, or a folder in one, gets the image's own name after it.
    const { repository, version } = parseImageName(this.reference);
    const isWhole = /\/[^/]+[:@][^/]+$/.test(dest);
    const isNamed = dest.endsWith(`/${basename(repository)}`);
    const target = isNamed ? dest : `${dest.replace(/\/$/, '')}/${basename(repository)}`;
    return isWhole ? dest : spell({ repository: target, version });
  }

  async *push(): Plan {
    const settings = this.options.push_args;
    const destination = this.destination();
    const switches = flags({
      '--format': settings?.format,
      '--compress': settings?.compress,
      '--remove-signatures': settings?.remove_signatures,
      '--sign-by': settings?.sign_by,
    });
    const logins = await this.registryFlags(destination.replace(/^docker:\/\//, ''));
    const extra = splitShellWords(settings?.extra_args ?? '');
    yield* this.run('push', [...switches, ...logins, ...extra, '--', this.reference, destination]);
  }

  *remove(): SyncPlan {
    yield* this.run('rmi', [...flags({ '--force': this.options.force }), this.reference]);
  }
}
