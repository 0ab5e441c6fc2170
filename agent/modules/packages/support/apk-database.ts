import { readText } from '../../../host/files.ts';

export interface ApkPackage {
  name: string;
  version: string;
  provides: string[];
}

export const APK_DATABASE = '/lib/apk/db/installed';

/** The name in a constraint such as `foo@testing>=1.0`. */
export function apkNameOf(constraint: string): string {
  return constraint.replace(/[@<>=~].*/, '');
}

export function apkPackages(): ApkPackage[] {
  return (readText(APK_DATABASE) ?? '').split('\n\n').flatMap((record) => {
    const field = (letter: string): string | undefined =>
      new RegExp(`^${letter}:(.*)`, 'm').exec(record)?.[1];
    const name = field('P');
    return name === undefined
      ? []
      : [
          {
            name,
            version: field('V') ?? '',
            provides: field('p')?.split(' ').map(apkNameOf) ?? [],
          },
        ];
  });
}
