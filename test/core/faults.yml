# Faults to put back into a copy of the core, each with the rule that the simulation must then find broken.
- name: a new URL forgets what has succeeded
  file: decide.ts
  replace: "if (inherited !== undefined) turn = adoptCheckout(turn, inherited);"
  with: >-
    if (turn.state.newest && turn.state.newest.source !== turn.policy.source)
    turn = withState(turn, { commits: turn.state.commits.filter((known) => known.hold), good: undefined });
    if (inherited !== undefined) turn = adoptCheckout(turn, inherited);
  breaks: rule 3

- name: a lost state puts the good commit on trial
  file: decide.ts
  replace: "if (inherited !== undefined) turn = adoptCheckout(turn, inherited);"
  with: ""
  breaks: rule 3

- name: only the last rollback is held
  file: rollback.ts
  replace: "recordCommit(requeue(state, commit), commit, { hold })"
  with: "recordCommit(requeue(state.commits.reduce((all, { id }) => liftHold(all, id), state), commit), commit, { hold })"
  breaks: rule 3

- name: a soak goes by the time of day
  file: clock.ts
  replace: "if (!clock) return now.wall;"
  with: "if (true) return now.wall;"
  breaks: rule 3

- name: a commit that hangs is loaded again at once
  file: loading.ts
  replace: "if (!isResting) return"
  with: "if (true) return"
  breaks: rule 2

- name: the good commit does not run after a rollback
  file: rollback.ts
  replace: "runsAtOnce(turn) &&"
  with: "false &&"
  breaks: rule 2

- name: a fallback drops the handlers that it lacks
  file: runs.ts
  replace: "if (isUnmatched || isFallback) return turn;"
  with: "if (isUnmatched) return turn;"
  breaks: rule 4

- name: a host that no play matches looks well
  file: troubles.ts
  replace: "tried?.isUnmatched === true"
  with: "false"
  breaks: rule 5

- name: a soak that ends brings no run
  file: next-run.ts
  replace: "recheckTime(state, policy) ?? Infinity"
  with: "Infinity"
  breaks: rule 1

- name: the lifeline does not wait
  file: lifeline.ts
  replace: "ms >= turn.policy.lifelineMs"
  with: "ms >= 0"
  breaks: lifeline

- name: a sick canary holds nobody
  file: choose.ts
  replace: " || !canaries.areWell"
  with: ""
  breaks: canaries
