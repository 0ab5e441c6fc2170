/** Works something out when it is first asked for. */
export function once<Result>(compute: () => Result): () => Result {
  let known: { result: Result } | undefined;
  return () => (known ??= { result: compute() }).result;
}

/** The same for each object that is asked about, which must not change afterwards. */
export function oncePer<Subject extends object, Result>(
  compute: (subject: Subject) => Result,
): (subject: Subject) => Result {
  const known = new WeakMap<Subject, { result: Result }>();
  return (subject) => {
    let entry = known.get(subject);
    if (!entry) known.set(subject, (entry = { result: compute(subject) }));
    return entry.result;
  };
}
