packages: [libnss-systemd]
setup: |
  groupadd extra
  useradd -m -G extra alice
cases:
  - name: a command has the user's groups and home
    task: {shell: "echo $(id -un) $(id -Gn) $HOME; touch ~/ran", args: {creates: ~/ran}, become: true, become_user: alice}
    result: ["result.stdout == 'alice alice extra /home/alice'"]
    check: test "$(stat -c %U:%G ~alice/ran)" = alice:alice
  - name: a file of a private repository reaches the user
    files: {private/key: "content\n"}
    setup: chmod 700 private
    task: {copy: {src: private/key, dest: ~/key}, become: true, become_user: alice}
    check: test "$(stat -c %U ~alice/key) $(cat ~alice/key)" = "alice content"
  - name: fetch reads as the user, and writes as kedge's own
    setup: runuser -u alice -- sh -c 'echo mine > ~alice/note'
    task: {fetch: {src: ~/note, dest: copy, flat: true}, become: true, become_user: alice}
    predicts: false
    expect: {copy: {content: "mine\n", uid: 0}}
  - name: the user's rights hold
    task: {copy: {content: x, dest: /etc/by-alice}, become: true, become_user: alice}
    fails: not writable|Permission denied
    expect: {/etc/by-alice: null}
  - name: sudo itself is used where its flags are given
    task: {shell: "echo $(id -un) $SUDO_COMMAND; touch ~/sudo", args: {creates: ~/sudo}, become: true, become_user: alice, become_flags: -H -i}
    result: ["result.stdout is match('alice /')"]
    check: test "$(stat -c %U ~alice/sudo)" = alice
  - name: a user who does not exist is named
    differs: Ansible reports a failure to set permissions
    task: {command: "true", become: true, become_user: nobody-here}
    fails: there is no such user
  - name: an ordinary user becomes root with a password
    differs: it runs kedge itself
    setup: |
      echo 'alice:open-sesame' | chpasswd
      echo 'alice ALL=(ALL) ALL' > /etc/sudoers.d/alice
      echo open-sesame > right; echo guess > wrong
    task:
      shell: |
        set -e
        as_root() { runuser -u alice -- kedge adhoc localhost -b -m shell -a 'id -un | tee -a /run/became' "$@"; }
        as_root --become-password-file right
        as_root --become-password-file wrong || as_root || touch done
      args: {creates: done}
    expect: {/run/became: {content: "root\n", uid: 0}}
    result:
      - result.stdout_lines[1] == 'root'
      - "'Sorry, try again' in result.stdout"
      - "'--ask-become-pass' in result.stdout"
  - name: the account is idle for commands and modules, and later tasks see its changes
    differs: it runs kedge itself
    setup: useradd -m bob
    files:
      play.yml: |
        - hosts: localhost
          gather_facts: false
          vars: {as_bob: &as_bob {become: true, become_user: bob}}
          tasks:
            - {copy: {content: a, dest: ~/a}, <<: *as_bob}
            - command: usermod -u 4321 bob
            - {copy: {content: b, dest: ~/b}, <<: *as_bob}
            - user: {name: bob, uid: 4322, groups: extra}
            - {shell: "echo $(id -u) $(id -Gn) > ~/lone", <<: *as_bob}
            - {shell: "echo $(id -u) $(id -Gn) > ~/guarded", args: {creates: ~/guarded}, <<: *as_bob}
            - shell: userdel bob
    task: {shell: "kedge apply -i localhost, -c local play.yml && touch done", args: {creates: done}}
    expect: {/home/bob/lone: "4322 bob extra\n", /home/bob/guarded: "4322 bob extra\n"}
  - name: a lone command has the groups that only the name service knows
    setup: |
      mkdir -p /etc/userdb
      echo '{"groupName":"remote","gid":4400}' > /etc/userdb/remote.group
      ln -sf remote.group /etc/userdb/4400.group
      echo '{}' > /etc/userdb/alice:remote.membership
      sed -i 's/^group:.*/group: files systemd/' /etc/nsswitch.conf
    task: {shell: id -Gn, become: true, become_user: alice}
    settles: false
    predicts: false
    result: ["result.stdout == 'alice extra remote'"]
  - name: a lone command has the groups that a login gets from lines written by hand
    differs: it runs kedge itself
    setup: |
      useradd carol
      printf '%s\n' 'spaced:x:5001:alice, carol' 'empty:x::carol' 'word:x:abc:carol' '#off:x:5002:carol' >> /etc/group
    files:
      play.yml: |
        - hosts: localhost
          gather_facts: false
          vars: {as_carol: &as_carol {become: true, become_user: carol}}
          tasks:
            - {command: id -G, register: lone, <<: *as_carol}
            - {command: runuser -u carol -- id -G, register: login}
            - shell: sed -i '/^\(spaced\|empty\|word\|#off\):/d' /etc/group
            - {command: id -Gn, register: later, <<: *as_carol}
            - assert: {that: [lone.stdout == login.stdout, "'5001' in lone.stdout", later.stdout == 'carol']}
    task: {shell: "kedge apply -i localhost, -c local play.yml && touch done", args: {creates: done}}
    expect: {done: ""}
