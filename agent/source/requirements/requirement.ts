import type { AnsibleConfig } from '../../playbook/config/config.ts';
import type { Access } from '../transports/transport.ts';

export type Kind = 'role' | 'collection';

/** A role or a collection that is asked for. It is plain data, so it can be stored. */
export interface Requirement {
  readonly kind: Kind;
  readonly from: 'galaxy' | 'git' | 'archive' | 'folder';
  /** A name on a Galaxy server, a URL or a path. */
  readonly source: string;
  /** What it is installed as. Only Galaxy tells a collection's name before it is unpacked. */
  readonly name?: string;
  /** A ref in git, a role's version, or a range of a collection's versions. */
  readonly version?: string;
  /** The Galaxy server to ask, by its URL or its name in ansible.cfg. */
  readonly server?: string;
  /** Where in a git repository a collection is. */
  readonly subfolder?: string;
}

/** What a requirement stands for just now. */
export interface Release {
  /** Differs whenever the files may. */
  readonly identity: string;
  /** The same requirement may stand for another release tomorrow. */
  readonly isMoving: boolean;
  readonly version?: string;
  /** A server that may have a newer one did not answer. */
  readonly mayBeOld?: boolean;
  unpack(folder: string): Promise<void>;
}

/** What fetching requirements needs to know. */
export interface Sources {
  readonly config: AnsibleConfig;
  readonly access: Access;
  readonly server?: string;
  readonly token?: string;
  readonly ignoresCertificates?: boolean;
  readonly takesPrereleases?: boolean;
  readonly warn: (message: string) => void;
}
