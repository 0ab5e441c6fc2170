import { listFolder, readText } from '../../../host/files.ts';

export interface PacmanPackage {
  name: string;
  version: string;
  /** A field of its description, such as PROVIDES. */
  field(name: string): string[];
}

export function pacmanFolder(): string {
  return (
    /^\s*DBPath\s*=\s*(\S+)/m.exec(readText('/etc/pacman.conf') ?? '')?.[1] ?? '/var/lib/pacman'
  );
}

/** Each installed package has a folder named NAME-VERSION-RELEASE. */
export function pacmanPackages(): PacmanPackage[] {
  const folder = `${pacmanFolder()}/local`;
  return listFolder(folder).flatMap((entry) => {
    const [, name, version = ''] = /^(.+)-([^-]+-[^-]+)$/.exec(entry) ?? [];
    const field = (title: string): string[] => {
      const blocks = (readText(`${folder}/${entry}/desc`) ?? '').split('\n\n');
      return (
        blocks
          .find((block) => block.startsWith(`%${title}%\n`))
          ?.trim()
          .split('\n')
          .slice(1) ?? []
      );
    };
    return name === undefined ? [] : [{ name, version, field }];
  });
}
