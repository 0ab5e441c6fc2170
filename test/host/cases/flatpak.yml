packages: [flatpak]
setup: . $FIXTURES/flatpak.sh; publish 1
cases:
  - name: adds a remote that is disabled
    task:
      flatpak_remote: {name: kt, flatpakrepo_url: /srv/kedge-flatpak/kt.flatpakrepo, enabled: false}
    observe: flatpak list; flatpak remotes
    check: . $FIXTURES/flatpak.sh; flatpak remotes --show-disabled | grep 'kt.*disabled'

  - name: enables it
    task:
      flatpak_remote: {name: kt}
    observe: flatpak list; flatpak remotes
    check: . $FIXTURES/flatpak.sh; flatpak remotes | grep ^kt

  - name: installs a runtime
    task:
      flatpak: {name: org.example.Test//stable, remote: kt}
    observe: flatpak list; flatpak remotes
    check: . $FIXTURES/flatpak.sh; has 1

  - name: updates it
    setup: . $FIXTURES/flatpak.sh; publish 2
    task:
      flatpak: {name: org.example.Test, remote: kt, state: latest}
    observe: flatpak list; flatpak remotes
    check: . $FIXTURES/flatpak.sh; has 2

  - name: removes it
    task:
      flatpak: {name: [org.example.Test, org.example.Other], state: absent}
    observe: flatpak list; flatpak remotes
    check: . $FIXTURES/flatpak.sh; test -z "$(flatpak list)"

  - name: removes the remote
    task:
      flatpak_remote: {name: kt, state: absent}
    observe: flatpak list; flatpak remotes
    check: . $FIXTURES/flatpak.sh; test -z "$(flatpak remotes | xargs)"
