// A Compose project, by way of `docker compose`.
import { join, resolve } from 'node:path';
import { isPlanned, statOf } from '../../../host/files.ts';
import type { ProgramResult } from '../../../host/programs.ts';
import { writeScratch } from '../../../host/scratch-files.ts';
import type { Fields } from '../../../values/convert.ts';
import { dumpJson } from '../../../values/json.ts';
import { programFailure, runCommand } from '../../kit/commands.ts';
import { MissingFailure } from '../../kit/missing.ts';
import type { Plan } from '../../kit/module.ts';
import type { Task } from '../../kit/task.ts';
import { flags } from '../../packages/support/arguments.ts';
import type { ComposeOptions } from './compose-options.ts';

/** Something that Compose set about, such as "Starting" a container. */
export type Action = { what: string; id: string; status: string };

export type ComposeContainer = Fields & { State: string; Service: string };

interface Service {
  image?: string;
  build?: unknown;
}

const USUAL_FILES = ['compose.yaml', 'compose.yml', 'docker-compose.yaml', 'docker-compose.yml'];
const OVERRIDES = USUAL_FILES.map((name) => name.replace('.', '.override.'));
const EVENT =
  /^\s*(?:DRY-RUN MODE -\s+)?(Container|Network|Volume|Image) "?([^\s"]+)"?\s+(Creating|Recreate|Starting|Restarting|Stopping|Killing|Removing)\s*$/gm;
const AWAY =
  /Cannot connect to the Docker daemon|not a docker command|unknown (flag|command)|declared as external|not found/;

export function actionsIn(progress: string): Action[] {
  return [...progress.matchAll(EVENT)].map(([, what = '', id = '', status = '']) => ({
    what: what.toLowerCase(),
    id,
    status,
  }));
}

function failure(what: string, result: ProgramResult): Error {
  const error = programFailure(`Could not ${what}`, result);
  return AWAY.test(result.stderr) ? new MissingFailure(error.message, error.fields) : error;
}

/** A list, or in other releases an object a line. */
function parseListing<Item>(text: string): Item[] {
  const lines = text.split('\n').filter((line) => /^[[{]/.test(line));
  return lines.flatMap((line) => JSON.parse(line) as Item | Item[]);
}

function clientOf(options: ComposeOptions): string[] {
  const connection = flags({
    '--host': options.docker_host,
    '--context': options.cli_context,
    '--tls': options.tls,
    '--tlsverify': options.validate_certs,
    '--tlscacert': options.ca_path,
    '--tlscert': options.client_cert,
    '--tlskey': options.client_key,
  });
  return [options.docker_cli ?? 'docker', ...connection];
}

export class ComposeProject {
  private readonly client: string[];
  private readonly compose: string[];
  private readonly settings: { cwd: string; env: Record<string, string> };

  constructor(
    private readonly task: Task,
    private readonly options: ComposeOptions,
    private readonly folder: string,
  ) {
    const { api_version: version, definition } = options;
    if (definition)
      writeScratch(
        join(folder, 'compose.yaml'),
        dumpJson(definition, { ensureAscii: false }),
        0o600,
      );
    const each = (flag: string, values: readonly string[] = []): string[] =>
      values.flatMap((value) => [flag, value]);
    this.client = clientOf(options);
    this.compose = [
      ...this.client,
      'compose',
      ...flags({
        '--ansi': 'never',
        '--project-directory': folder,
        '--project-name': options.project_name,
      }),
      ...each('--file', options.files),
      ...each('--env-file', options.env_files),
      ...each('--profile', options.profiles),
    ];
    const env: Record<string, string> = { COMPOSE_PROGRESS: 'plain' };
    if (version && version !== 'auto') env.DOCKER_API_VERSION = version;
    this.settings = { cwd: folder, env };
  }

  checkFiles(): void {
    const { folder, options } = this;
    if (!statOf(folder)?.isDirectory()) throw new MissingFailure(`"${folder}" is not a directory`);
    const exists = (name: string): boolean => statOf(resolve(folder, name)) !== undefined;
    const missing = options.files?.find((name) => !exists(name));
    if (missing)
      throw new MissingFailure(
        `Cannot find Compose file "${missing}" relative to project directory "${folder}"`,
      );
    if (options.check_files_existing && !options.files?.length && !USUAL_FILES.some(exists)) {
      throw new MissingFailure(`"${folder}" does not contain ${USUAL_FILES.join(', ')}`);
    }
  }

  /** Whether this dry run would have changed a file that Compose reads from the disk. */
  get isOnlyPlanned(): boolean {
    const { files = [...USUAL_FILES, ...OVERRIDES], env_files: variables = ['.env'] } =
      this.options;
    return [...files, ...variables].some((name) => isPlanned(resolve(this.folder, name)));
  }

  private async ask(what: string, argv: readonly string[]): Promise<string> {
    const result = await this.task.probe(argv, this.settings);
    if (result.rc !== 0) throw failure(what, result);
    return result.stdout;
  }

  async containers(): Promise<ComposeContainer[]> {
    const listing = await this.ask('list the containers', [
      ...this.compose,
      'ps',
      '--all',
      '--format',
      'json',
    ]);
    const split = (text: unknown): string[] =>
      typeof text === 'string' ? text.split(',').filter(Boolean) : [];
    return parseListing<ComposeContainer>(listing).map((container) => ({
      ...container,
      Labels: Object.fromEntries(
        split(container.Labels).map((label) => [
          label.replace(/=.*/s, ''),
          label.replace(/^[^=]*=?/, ''),
        ]),
      ),
      Names: split(container.Names ?? container.Name),
      Networks: split(container.Networks),
      Publishers: container.Publishers ?? [],
    }));
  }

  /**
   * Those of its containers. It fails if one has lost its image, and that is no failure of the
   * task.
   */
  async images(): Promise<Fields[]> {
    const { stdout } = await this.task.probe(
      [...this.compose, 'images', '--format', 'json'],
      this.settings,
    );
    const byContainer = stdout.startsWith('{')
      ? (JSON.parse(stdout) as Record<string, Fields>)
      : undefined;
    return byContainer ? Object.values(byContainer) : parseListing<Fields>(stdout);
  }

  /**
   * The names of the images of its services; without `withBuilt`, only those that it does not
   * build.
   */
  async imageNames(withBuilt: boolean): Promise<string[]> {
    const text = await this.ask('read the project', [
      ...this.compose,
      'config',
      '--format',
      'json',
    ]);
    const { name, services = {} } = JSON.parse(text) as {
      name: string;
      services?: Record<string, Service>;
    };
    const counted = Object.entries(services).filter(([, service]) => withBuilt || !service.build);
    return [...new Set(counted.map(([key, service]) => service.image ?? `${name}-${key}`))];
  }

  /** Empty for one that is not there. */
  async imageId(name: string): Promise<string> {
    const argv = [...this.client, 'image', 'inspect', '--format', '{{.Id}}', '--', name];
    return (await this.task.probe(argv, this.settings)).stdout.trim();
  }

  async volumeNames(): Promise<string[]> {
    return (await this.ask('list the volumes', [...this.client, 'volume', 'ls', '--quiet'])).split(
      '\n',
    );
  }

  /** In check mode, Compose's own dry run says what it would do. */
  async *run(description: string, args: readonly string[]): Plan<ProgramResult> {
    const command = [...args, '--', ...(this.options.services ?? [])];
    const result = this.task.checkMode
      ? await this.task.probe([...this.compose, '--dry-run', ...command], this.settings)
      : yield* runCommand(this.task, [...this.compose, ...command], {
          ...this.settings,
          description,
          hasUnknownEffect: true,
          mayFail: true,
        });
    if (result.rc !== 0) throw failure(description, result);
    return result;
  }
}
