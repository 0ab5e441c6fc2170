# The host has the commit "base", whose tree is "base". The time is 100, and a commit soaks for 10.
# A sighting's tree is named after it unless `trees` says otherwise.
- name: with no news the host stays
  sightings: []
  commit: base
- name: with no soak the tip is taken
  soak: 0
  sightings: [{commit: a, seenAt: 100}, {commit: b, seenAt: 100}]
  commit: b
- name: a commit waits for its soak
  sightings: [{commit: a, seenAt: 95}]
  commit: base
  waiting: {commit: a, reason: soak, until: 105}
- name: the newest that has soaked is taken, while the tip goes on soaking
  sightings: [{commit: a, seenAt: 80}, {commit: b, seenAt: 90}, {commit: c, seenAt: 91}]
  commit: b
  waiting: {commit: c, reason: soak, until: 101}
- name: a commit that a trailer reverts is skipped, with all up to the revert
  sightings: [{commit: abc, seenAt: 80}, {commit: d, seenAt: 85}, {commit: r, seenAt: 99, reverts: [ab]}]
  commit: base
  waiting: {commit: r, reason: soak, until: 109}
- name: a commit from before the reverted one is taken
  sightings: [{commit: a, seenAt: 80}, {commit: b, seenAt: 85}, {commit: r, seenAt: 99, reverts: [b]}]
  commit: a
  waiting: {commit: r, reason: soak, until: 109}
- name: a revert of any commit of a push skips that push
  sightings: [{commit: b, seenAt: 80, brings: [b, a]}, {commit: r, seenAt: 99, reverts: [a]}]
  commit: base
  waiting: {commit: r, reason: soak, until: 109}
- name: an equal tree is a revert, also in the middle of a push
  sightings: [{commit: a, seenAt: 80}, {commit: c, seenAt: 99, trees: [base, c]}]
  commit: base
  waiting: {commit: c, reason: soak, until: 109}
- name: an empty commit reverts nothing
  sightings: [{commit: a, seenAt: 80}, {commit: e, seenAt: 99, trees: [a]}]
  commit: a
  waiting: {commit: e, reason: soak, until: 109}
- name: a revert of what the host already has holds nothing back
  sightings: [{commit: a, seenAt: 80}, {commit: r, seenAt: 99, reverts: [base]}]
  commit: a
  waiting: {commit: r, reason: soak, until: 109}
- name: outside a window a commit waits
  closedUntil: 500
  sightings: [{commit: a, seenAt: 80}]
  commit: base
  waiting: {commit: a, reason: window, until: 500}
- name: a new host takes the tip at once
  isNewHost: true
  closedUntil: 500
  sightings: [{commit: a, seenAt: 100}]
  commit: a
- name: a held commit is not taken
  held: a
  sightings: [{commit: a, seenAt: 80}]
  commit: base
