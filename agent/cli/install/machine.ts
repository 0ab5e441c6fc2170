// The accounts and files of the system that is being installed: this one, or an image.
import {
  closeSync,
  constants,
  fstatSync,
  openSync,
  readFileSync,
  readSync,
  type Stats,
} from 'node:fs';
import { join } from 'node:path';
import { attempt } from '../../facts/read.ts';
import { findUser, type User } from '../../host/accounts.ts';
import { listFolder, lstatOf, readText, statOf, systemPath } from '../../host/files.ts';
import { withRightsOf } from '../../host/identity.ts';
import { decodeBytes } from '../../values/text.ts';

const LARGEST_TEXT = 1 << 20;
const HEAD_BYTES = 64;
const ROOT: User = {
  name: 'root',
  password: 'x',
  uid: 0,
  gid: 0,
  comment: '',
  home: '/root',
  shell: '/bin/sh',
};

function readSmallText(path: string): string | undefined {
  if (!statOf(path)?.isFile()) return undefined;
  // A pipe that took the file's place would otherwise keep this waiting.
  const descriptor = openSync(systemPath(path), constants.O_RDONLY | constants.O_NONBLOCK);
  try {
    const info = fstatSync(descriptor);
    if (!info.isFile() || info.size > LARGEST_TEXT) return undefined;
    const head = Buffer.alloc(HEAD_BYTES);
    const isBinary = head.subarray(0, readSync(descriptor, head, { position: 0 })).includes(0);
    return isBinary ? undefined : decodeBytes(readFileSync(descriptor));
  } finally {
    closeSync(descriptor);
  }
}

/** Each look at a file is made with the rights of a user. What they cannot see is not there. */
export class Machine {
  readonly rootUser: User;

  constructor(readonly root: string) {
    this.rootUser = this.user('root') ?? ROOT;
  }

  get isImage(): boolean {
    return this.root !== '/';
  }

  /** Those of /etc/passwd. */
  localUsers(): User[] {
    const lines = (readText(this.onDisk('/etc/passwd')) ?? '').match(/^[^#+\n-].*/gm) ?? [];
    return lines.map((line) => {
      const [name = '', password = '', uid, gid, comment = '', home = '', shell = ''] =
        line.split(':');
      return { name, password, uid: Number(uid), gid: Number(gid), comment, home, shell };
    });
  }

  user(key: string | number): User | undefined {
    if (!this.isImage) return findUser(key);
    return [...this.localUsers(), ROOT].find(({ name, uid }) => name === key || uid === key);
  }

  onDisk(path: string): string {
    return join(this.root, path);
  }

  read(path: string, user = this.rootUser): string | undefined {
    return this.lookAt(path, user, readSmallText);
  }

  stat(path: string, user = this.rootUser): Stats | undefined {
    return this.lookAt(path, user, statOf);
  }

  lstat(path: string, user = this.rootUser): Stats | undefined {
    return this.lookAt(path, user, lstatOf);
  }

  list(folder: string, user = this.rootUser): string[] {
    return this.lookAt(folder, user, listFolder) ?? [];
  }

  isExecutable(path: string, user = this.rootUser): boolean {
    const info = this.stat(path, user);
    return info !== undefined && info.isFile() && (info.mode & 0o111) !== 0;
  }

  look<Result>(user: User, read: () => Result): Result | undefined {
    return withRightsOf(user, () => attempt(read));
  }

  private lookAt<Result>(
    path: string,
    user: User,
    read: (file: string) => Result,
  ): Result | undefined {
    const file = this.onDisk(path);
    // A change of rights is slow, and most paths that are asked about do not exist.
    if (attempt(() => lstatOf(file) === undefined)) return undefined;
    return this.look(user, () => read(file));
  }
}
