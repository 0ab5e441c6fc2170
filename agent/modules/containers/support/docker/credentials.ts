// What `docker login` has stored. The daemon has none of it, so each request brings what it needs.
import { homedir } from 'node:os';
import { join } from 'node:path';
import { readText } from '../../../../host/files.ts';
import { ModuleFailure } from '../../../kit/failure.ts';
import type { Task } from '../../../kit/task.ts';
import { DOCKER_HUB, registryOf } from '../image-names.ts';
import type { Texts } from '../texts.ts';

interface Login {
  username?: string;
  password?: string;
  identitytoken?: string;
  serveraddress?: string;
}

interface ClientSettings {
  auths?: Record<string, (Login & { auth?: string }) | null>;
  credsStore?: string;
  credHelpers?: Texts;
  proxies?: Record<string, Texts | undefined>;
}

const HUB_ADDRESS = 'https://index.docker.io/v1/';

export function clientSettings({ env }: Task): ClientSettings {
  const path = join(env.DOCKER_CONFIG || join(env.HOME || homedir(), '.docker'), 'config.json');
  const text = readText(path)?.trim() || '{}';
  try {
    return (JSON.parse(text) as ClientSettings | null) ?? {};
  } catch {
    // The parser's message would quote the file.
    throw new ModuleFailure(`${path} is not JSON: mend it, or remove it and log in again`);
  }
}

function hostOf(address: string): string {
  return address.replace(/^https?:\/\/|\/.*/g, '').replace(/^index\.docker\.io$/, DOCKER_HUB);
}

async function askHelper(
  task: Task,
  helper: string,
  serveraddress: string,
): Promise<Login | undefined> {
  const program = `docker-credential-${helper}`;
  const answer = task.findProgram(program)
    ? await task.probe([program, 'get'], { input: serveraddress })
    : undefined;
  if (answer?.rc === 0 && answer.stdout.startsWith('{')) {
    const { Username: username, Secret: secret } = JSON.parse(answer.stdout) as Texts;
    return username === '<token>'
      ? { identitytoken: secret, serveraddress }
      : { username, password: secret, serveraddress };
  }
  if (!answer?.stdout.includes('not found'))
    task.warn(`${program} gave no credentials for ${serveraddress}`);
  return undefined;
}

async function loginFor(
  task: Task,
  settings: ClientSettings,
  registry: string,
): Promise<Login | undefined> {
  const serveraddress = registry === DOCKER_HUB ? HUB_ADDRESS : registry;
  const helper = settings.credHelpers?.[serveraddress] ?? settings.credsStore;
  const helped = helper ? await askHelper(task, helper, serveraddress) : undefined;
  const stored = Object.entries(settings.auths ?? {}).find(
    ([address]) => hostOf(address) === registry,
  )?.[1];
  if (helped || !stored) return helped;
  const [, username = stored.username, password = stored.password] =
    /^([^:]*):(.*)$/s.exec(Buffer.from(stored.auth ?? '', 'base64').toString()) ?? [];
  return { username, password, identitytoken: stored.identitytoken, serveraddress };
}

/** Base64 for URLs, but with its padding. */
function headerOf(data: object): string {
  return Buffer.from(JSON.stringify(data))
    .toString('base64')
    .replaceAll('+', '-')
    .replaceAll('/', '_');
}

/** For a pull or a push: the login of that image's registry, and of no other. */
export async function registryHeaders(task: Task, repository: string): Promise<Texts> {
  const login = await loginFor(task, clientSettings(task), registryOf(repository) ?? DOCKER_HUB);
  return { 'X-Registry-Auth': headerOf(login ?? {}) };
}

/** A build may pull from any registry. */
export async function buildHeaders(task: Task): Promise<Texts> {
  const settings = clientSettings(task);
  const logins: Record<string, Login> = {};
  for (const address of Object.keys({ ...settings.auths, ...settings.credHelpers })) {
    const login = await loginFor(task, settings, hostOf(address));
    if (login?.serveraddress) logins[login.serveraddress] = login;
  }
  return { 'X-Registry-Config': headerOf(logins) };
}
