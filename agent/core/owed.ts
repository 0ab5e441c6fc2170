// The handlers that were notified and have not yet succeeded. Each change costs the same, however many are owed.
import { owedKey, type OwedHandler } from '../engine/run-types.ts';

/** With the playbooks whose run notified it: cron lines that share a checkout do not run each other's handlers. */
export type Debt = OwedHandler & { readonly playbooks?: readonly string[] };

export type Posting = { readonly owe: readonly Debt[] } | { readonly settle: readonly Debt[] };

/** A plain list, or one change on top of an earlier ledger. */
export type Ledger =
  | { readonly owed: readonly Debt[] }
  | { readonly posting: Posting; readonly earlier: Ledger };

export function debtKey(debt: Debt): string {
  return `${JSON.stringify(debt.playbooks ?? [])}${owedKey(debt)}`;
}

export function post(earlier: Ledger, posting: Posting): Ledger {
  const debts = 'owe' in posting ? posting.owe : posting.settle;
  return debts.length === 0 ? earlier : { posting, earlier };
}

/** The changes that lead from `since`, or else from a plain list, to `ledger`. */
export function postingsOf(ledger: Ledger, since?: Ledger): { start: Ledger; postings: Posting[] } {
  const postings: Posting[] = [];
  let start = ledger;
  for (; start !== since && 'posting' in start; start = start.earlier) postings.push(start.posting);
  return { start, postings: postings.reverse() };
}

export function debtsIn(ledger: Ledger): readonly Debt[] {
  if ('owed' in ledger) return ledger.owed;
  const { start, postings } = postingsOf(ledger);
  const debts = new Map(debtsIn(start).map((debt) => [debtKey(debt), debt]));
  for (const posting of postings) {
    if ('owe' in posting) for (const debt of posting.owe) debts.set(debtKey(debt), debt);
    else for (const debt of posting.settle) debts.delete(debtKey(debt));
  }
  return [...debts.values()];
}

/** The same debts, as a plain list. */
export function balanced(ledger: Ledger): Ledger {
  return 'owed' in ledger ? ledger : { owed: debtsIn(ledger) };
}

/** For people. One handler may be owed for several changes. */
export function owedNames(ledger: Ledger): string[] {
  const keyOf = ({ host, play, handler, name }: Debt): string =>
    JSON.stringify([host, play, handler ?? name]);
  return [...new Map(debtsIn(ledger).map((debt) => [keyOf(debt), debt.name])).values()];
}
