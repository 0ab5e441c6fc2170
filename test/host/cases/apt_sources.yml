packages: [gnupg]
setup: . $FIXTURES/apt.sh; . $FIXTURES/gpg.sh; make_repository; make_signed_repository
teardown: |
  . $FIXTURES/apt.sh; remove_repository
  rm -rf /srv/kedge-signed /etc/apt/sources.list.d/* /etc/apt/trusted.gpg /etc/apt/keyrings/*
cases:
  - name: names a new file after the address
    task:
      apt_repository:
        repo: deb  [arch=amd64   trusted=yes] https://u:p@dl.example.com:8080/linux/deb-ian/ stable  main
        update_cache: false
        mode: "0600"
    expect:
      /etc/apt/sources.list.d/dl_example_com_8080_linux_deb_ian.list:
        {mode: "0600", content: "deb [arch=amd64 trusted=yes] https://u:p@dl.example.com:8080/linux/deb-ian/ stable main\n"}
    observe: find /etc/apt -type f -exec cksum {} + | sort

  - name: deletes a file with its last line
    task:
      apt_repository:
        repo: deb [arch=amd64 trusted=yes] https://u:p@dl.example.com:8080/linux/deb-ian/ stable main
        state: absent
    expect: {/etc/apt/sources.list.d/dl_example_com_8080_linux_deb_ian.list: null}
    observe: find /etc/apt -type f -exec cksum {} + | sort

  - name: enables a line that is commented out
    setup: |
      printf '# ours\n#deb file:/a b c  # why\n' > /etc/apt/sources.list.d/own.list
    task:
      apt_repository: {repo: "deb file:/a b c", update_cache: false}
    expect: {/etc/apt/sources.list.d/own.list: "# ours\ndeb file:/a b c # why\n"}
    observe: find /etc/apt -type f -exec cksum {} + | sort

  - name: knows a PPA by its former address
    setup: echo 'deb http://ppa.launchpad.net/me/tools/ubuntu noble main' > /etc/apt/sources.list.d/own.list
    task:
      apt_repository: {repo: "ppa:me/tools", codename: noble, state: absent, update_cache: false}
    expect: {/etc/apt/sources.list.d/own.list: null}
    observe: find /etc/apt -type f -exec cksum {} + | sort

  - name: refuses half a line
    task:
      apt_repository: {repo: "deb file:/a"}
    fails: Invalid repository string
    differs: Ansible writes it
    observe: find /etc/apt -type f -exec cksum {} + | sort

  - name: takes a source back that apt does not trust
    task:
      apt_repository: {repo: "deb file:/srv/kedge-signed ./", filename: signed, update_cache_retries: 1}
    fails: Failed to update apt cache
    expect: {/etc/apt/sources.list.d/signed.list: null}
    observe: find /etc/apt -type f -exec cksum {} + | sort

  - name: trusts a key
    task:
      apt_key: {file: /srv/kedge-signed/key.asc}
    observe: find /etc/apt -type f -exec cksum {} + | sort
    check: . $FIXTURES/apt.sh; trusts_signed

  - name: adds that source, and updates the lists
    task:
      apt_repository: {repo: "deb file:/srv/kedge-signed ./", filename: signed}
    observe: find /etc/apt -type f -exec cksum {} + | sort
    check: apt-cache show kt-signed

  - name: gives a package's origin
    setup: apt-get -qq install kt-signed
    task:
      package_facts: {manager: apt}
    changed: false
    result: ["packages['kt-signed'][0].origin == 'Kedge'"]
    observe: find /etc/apt -type f -exec cksum {} + | sort

  - name: removes the key
    setup: rm /etc/apt/sources.list.d/signed.list
    task:
      apt_key: {file: /srv/kedge-signed/key.asc, state: absent}
    differs: Ansible needs an id
    observe: find /etc/apt -type f -exec cksum {} + | sort
    check: . $FIXTURES/apt.sh; ! trusts_signed

  - name: trusts a key that is only in keyrings which apt does not read
    setup: |
      gpg --dearmor < /srv/kedge-signed/key.asc | install -m 600 /dev/stdin /etc/apt/trusted.gpg.d/private.gpg
      command -v apt-key || install -m 644 /etc/apt/trusted.gpg.d/private.gpg /etc/apt/trusted.gpg
    task:
      apt_key: {file: /srv/kedge-signed/key.asc}
    differs: Ansible says ok
    check: . $FIXTURES/apt.sh; trusts_signed

  - name: removes a key from those too
    task:
      apt_key: {id: "{{ lookup('file', '/srv/kedge-signed/key.id') }}", state: absent}
    differs: Ansible needs apt-key
    expect: {/etc/apt/trusted.gpg: '', /etc/apt/trusted.gpg.d/private.gpg: ''}
    check: . $FIXTURES/apt.sh; ! trusts_signed

  - name: writes a deb822 source with a downloaded key
    task:
      deb822_repository:
        {name: Signed Repo, uris: "file:/srv/kedge-signed", suites: ./, pdiffs: false, signed_by: "file:///srv/kedge-signed/key.asc"}
    differs: it is newer than 2.14
    result: [result.mode == '0644', result.state == 'file']
    expect:
      /etc/apt/sources.list.d/signed-repo.sources: |
        X-Repolib-Name: Signed Repo
        Pdiffs: no
        Signed-By: /etc/apt/keyrings/signed-repo.asc
        Suites: ./
        Types: deb
        URIs: file:/srv/kedge-signed
    observe: find /etc/apt -type f -exec cksum {} + | sort
    check: apt-get -qq update --error-on=any

  - name: adds no line for a source that a deb822 file has
    task:
      apt_repository: {repo: "deb [signed-by=/etc/apt/keyrings/signed-repo.asc] file:/srv/kedge-signed/ ./", filename: twice}
    changed: false
    differs: Ansible adds it
    result: ["'signed-repo.sources' in result.warnings[0]"]
    expect: {/etc/apt/sources.list.d/twice.list: null}

  - name: removes a line that is spelled otherwise
    setup: echo 'deb [b=2 a=1] file:/a/ b d c' > /etc/apt/sources.list.d/own.list
    task:
      apt_repository: {repo: "deb [a=1 b=2] file:/a b c d", state: absent, update_cache: false}
    differs: Ansible says ok
    expect: {/etc/apt/sources.list.d/own.list: null}

  - name: writes a key into the source
    setup: rm /var/lib/apt/lists/*signed*
    task:
      deb822_repository:
        name: Signed Repo
        uris: file:/srv/kedge-signed
        suites: ./
        signed_by: "{{ lookup('file', '/srv/kedge-signed/key.asc') }}"
    differs: it is newer than 2.14
    observe: find /etc/apt -type f -exec cksum {} + | sort
    check: apt-get -qq update --error-on=any

  - name: removes a deb822 source and its key
    task:
      deb822_repository: {name: Signed Repo, state: absent}
    differs: it is newer than 2.14
    expect: {/etc/apt/sources.list.d/signed-repo.sources: null, /etc/apt/keyrings/signed-repo.asc: null}
    observe: find /etc/apt -type f -exec cksum {} + | sort
