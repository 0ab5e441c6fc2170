/**
 * Debian's order of characters: ~ before the end, the end before letters, and letters before the
 * rest.
 */
function weight(character: string | undefined): number {
  if (character === undefined) return 0;
  if (character === '~') return -1;
  return character.charCodeAt(0) + (/[a-z]/i.test(character) ? 0 : 256);
}

function compareText(left: string, right: string): number {
  for (let at = 0; at < Math.max(left.length, right.length); at++) {
    const order = weight(left[at]) - weight(right[at]);
    if (order !== 0) return order;
  }
  return 0;
}

function comparePart(left: string, right: string): number {
  const ours = left.split(/(\d+)/);
  const theirs = right.split(/(\d+)/);
  for (let at = 0; at < Math.max(ours.length, theirs.length); at++) {
    const one = ours[at] ?? '';
    const other = theirs[at] ?? '';
    const order = at % 2 === 0 ? compareText(one, other) : Number(BigInt(one) - BigInt(other));
    if (order !== 0) return Math.sign(order);
  }
  return 0;
}

function partsOf(version: string): [epoch: string, upstream: string, revision: string] {
  const [, epoch = '', upstream = '', revision = ''] =
    /^(?:(\d+):)?(.*?)(?:-([^-]*))?$/s.exec(version) ?? [];
  return [epoch, upstream, revision];
}

/** -1, 0 or 1, as `dpkg --compare-versions` orders the two. */
export function compareDebianVersions(left: string, right: string): number {
  const ours = partsOf(left);
  const theirs = partsOf(right);
  return (
    comparePart(ours[0], theirs[0]) ||
    comparePart(ours[1], theirs[1]) ||
    comparePart(ours[2], theirs[2])
  );
}
