// The host's own clock. It counts the time that the host has been up, over all its boots, so
// setting the time of day does not move it. It starts at the time of day, which keeps the times of
// older states valid.

/** A reading of the machine's clocks, in milliseconds. */
export interface Moment {
  readonly wall: number;
  /** Differs at every start of the machine. */
  readonly boot: string;
  readonly uptime: number;
}

export interface Clock {
  readonly time: number;
  readonly readAt: Moment;
  /** It was read by `pull --boot`. */
  readonly isAtBoot?: boolean;
}

export function timeAt(clock: Clock | undefined, now: Moment, isAtBoot = false): number {
  if (!clock) return now.wall;
  const { time, readAt } = clock;
  if (now.boot === readAt.boot) return time + Math.max(0, now.uptime - readAt.uptime);
  const byWall = Math.max(0, now.wall - readAt.wall);
  // A host that runs kedge only at boot has nothing but the time of day to go by.
  if (isAtBoot && clock.isAtBoot) return time + byWall;
  // A container's uptime is that of its machine, so either measure may be too long.
  return time + Math.min(byWall, now.uptime);
}

/** Converts a time of the host's clock to the time of day. */
export function wallTimeOf(time: number, clock: Clock | undefined, now: Moment): number {
  return Math.round(now.wall + time - timeAt(clock, now));
}
