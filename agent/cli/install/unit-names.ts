export const AGENT = 'kedge.service';
export const ONCE = 'kedge-once.service';
export const PULL = 'kedge-pull.service';
export const TIMER = 'kedge.timer';
export const UNITS = [TIMER, AGENT, ONCE, PULL];
