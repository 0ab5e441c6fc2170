# Against a stand-in for brew.
setup: |
  ln -s $FIXTURES/brew-stand-in.mjs /usr/local/bin/brew
  printf '{"formulae":{"old":{"version":"1.0"}},"casks":{"font":{"version":"1.0"}},"taps":[],"isStale":true}' > /srv/brew.json
cases:
  - name: taps, under either name
    task: {homebrew_tap: {name: "{{ item }}"}, loop: [kt/tap, KT/homebrew-tap]}
    observe: cat /srv/brew.json
    check: grep -F '"taps":["kt/tap"]' /srv/brew.json
  - name: installs what is lacking, and knows an alias
    task: {homebrew: {name: [old@2, kt/tap/new], state: head}}
    result: ["result.changed_pkgs == ['kt/tap/new']", "result.unchanged_pkgs == ['old@2']"]
    observe: cat /srv/brew.json
    check: grep -F '{"old":{"version":"1.0"},"new":{"version":"HEAD"}}' /srv/brew.json
  - name: updates itself
    task: {homebrew: {update_homebrew: true}}
    predicts: false
    observe: cat /srv/brew.json
    check: grep -v isStale /srv/brew.json
  - name: upgrades
    task: {homebrew: {name: old, state: latest}}
    observe: cat /srv/brew.json
    check: grep -F '"old":{"version":"2.0"}' /srv/brew.json
  - name: unlinks
    task: {homebrew: {name: old, state: unlinked}}
    observe: cat /srv/brew.json
    check: grep isUnlinked /srv/brew.json
  - name: removes
    task: {homebrew: {name: [old, new, never], state: absent}}
    observe: cat /srv/brew.json
    check: grep -F '"formulae":{}' /srv/brew.json
  - name: upgrades one cask, and installs another
    task: {homebrew_cask: {name: [font, icons], state: latest}}
    observe: cat /srv/brew.json
    check: grep -F '"casks":{"font":{"version":"2.0"},"icons":{"version":"2.0"}}' /srv/brew.json
