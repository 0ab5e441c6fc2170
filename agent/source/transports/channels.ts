// Two-way connections to a git server: through the host's ssh, or to a git daemon.
import { spawn } from 'node:child_process';
import { connect } from 'node:net';
import type { Readable, Writable } from 'node:stream';
import { killTree } from '../../host/process-tree.ts';
import { LaunchError } from '../../host/running-program.ts';
import { FetchError } from '../errors.ts';
import type { HostAddress } from './address.ts';
import { packet } from './packets.ts';
import type { Access, Service } from './transport.ts';
import { UserConfig } from './user-config.ts';

export interface Channel {
  readonly input: Writable;
  readonly output: Readable;
  /** Settles when the other side has gone, with its complaint if it had one. */
  readonly ended: Promise<Error | undefined>;
  close(): void;
}

const GIT_DAEMON_PORT = 9418;
const LONGEST_COMPLAINT = 2000;
/** How long a shared ssh connection, which outlives the command, may hold its pipes open. */
const LINGER_MS = 200;

/** git-shell and the forges want these quotes even where a shell would not. */
export function quoteForShell(path: string): string {
  return `'${path.replace(/['!]/g, "'\\$&'")}'`;
}

function sshProgram(): string[] {
  const command = process.env.GIT_SSH_COMMAND || new UserConfig().get('core.sshcommand');
  return command ? ['sh', '-c', `${command} "$@"`, command] : [process.env.GIT_SSH || 'ssh'];
}

/** The command line that runs a command on the server. */
export function sshCommand(
  { user, host, port }: HostAddress,
  access: Access,
  command: string,
): string[] {
  const { privateKey, knownHosts, acceptHostKey, sshArgs = [] } = access;
  const options = [
    // Nobody is there to answer a prompt.
    'BatchMode=yes',
    'SendEnv=GIT_PROTOCOL',
    ...(privateKey === undefined ? [] : ['IdentitiesOnly=yes']),
    ...(knownHosts === undefined ? [] : [`UserKnownHostsFile="${knownHosts}"`]),
    ...(acceptHostKey ? ['StrictHostKeyChecking=accept-new'] : []),
  ];
  return [
    ...sshProgram(),
    ...sshArgs,
    ...options.flatMap((option) => ['-o', option]),
    ...(privateKey === undefined ? [] : ['-i', privateKey]),
    ...(port === undefined ? [] : ['-p', port]),
    user ? `${user}@${host}` : host,
    command,
  ];
}

function sshError(stderr: string): FetchError | undefined {
  const text = stderr.trim().replace(/\s*\n\s*/g, ' ');
  const hints: [RegExp, string][] = [
    [/HAS CHANGED/, "If the server's key was changed on purpose, replace it in the known hosts."],
    [/Host key verification/, "Add the server's key to known_hosts, or use --accept-host-key."],
    [/Permission denied/, 'Name a key that the server knows, with --private-key or private_key.'],
  ];
  return text === ''
    ? undefined
    : new FetchError(text, { hint: hints.find(([sign]) => sign.test(text))?.[1] });
}

function openSsh(
  address: HostAddress,
  access: Access,
  service: Service,
  version2: boolean,
): Channel {
  const [program = '', ...args] = sshCommand(
    address,
    access,
    `${service} ${quoteForShell(address.path)}`,
  );
  const env = { ...process.env, GIT_PROTOCOL: version2 ? 'version=2' : undefined };
  const child = spawn(program, args, { env });
  let stderr = '';
  child.stderr.on(
    'data',
    (chunk: Buffer) => (stderr = (stderr + chunk.toString()).slice(-LONGEST_COMPLAINT)),
  );
  child.on('exit', () => setTimeout(() => child.stderr.destroy(), LINGER_MS).unref());
  const ended = new Promise<Error | undefined>((resolve) => {
    child.on('error', (error) => resolve(new LaunchError(program, error)));
    child.on('close', (code) => resolve(code === 0 ? undefined : sshError(stderr)));
  });
  const close = (): void => {
    if (child.pid !== undefined && child.exitCode === null && child.signalCode === null)
      killTree(child.pid);
    for (const stream of child.stdio) stream?.destroy();
  };
  return { input: child.stdin, output: child.stdout, ended, close };
}

function openDaemon(
  { host, port, path }: HostAddress,
  service: Service,
  version2: boolean,
): Channel {
  const socket = connect({ host, port: Number(port ?? GIT_DAEMON_PORT) });
  socket.write(packet(`${service} ${path}\0host=${host}\0${version2 ? '\0version=2\0' : ''}`));
  const ended = new Promise<Error | undefined>((resolve) => {
    socket.on('error', resolve).on('close', () => resolve(undefined));
  });
  return { input: socket, output: socket, ended, close: () => socket.destroy() };
}

export function openChannel(
  address: HostAddress,
  access: Access,
  service: Service,
  version2: boolean,
): Channel {
  return address.kind === 'ssh'
    ? openSsh(address, access, service, version2)
    : openDaemon(address, service, version2);
}
